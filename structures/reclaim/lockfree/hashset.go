package lockfree

import (
	"cmp"

	"github.com/linpoint/linpoint/structures/reclaim"
)

// A HashSet is Michael's hash set: a fixed number of buckets, each the head of a [Set].
type HashSet[K cmp.Ordered] struct {
	lists[K]
	buckets []reclaim.Link[node[K]]
	hash    func(K) uint64
}

// NewHashSet returns an empty set. The number of buckets is rounded up to a power of two, and
// the low bits of a key's hash choose one.
func NewHashSet[K cmp.Ordered](s reclaim.Scheme, buckets int, hash func(K) uint64) *HashSet[K] {
	size := 1
	for size < buckets {
		size *= 2
	}
	return &HashSet[K]{lists[K]{reclaim.NewPool[node[K]](s)}, make([]reclaim.Link[node[K]], size), hash}
}

func (h *HashSet[K]) bucket(key K) *reclaim.Link[node[K]] {
	return &h.buckets[h.hash(key)&uint64(len(h.buckets)-1)]
}

// Domain returns what threads join to use h.
func (h *HashSet[K]) Domain() *reclaim.Domain { return h.pool.Domain }

// Add puts key in the set, and reports whether it was absent.
func (h *HashSet[K]) Add(t *reclaim.Thread, key K) bool { return h.add(t, h.bucket(key), key) }

// Remove takes key out of the set, and reports whether it was present.
func (h *HashSet[K]) Remove(t *reclaim.Thread, key K) bool { return h.remove(t, h.bucket(key), key) }

// Contains reports whether key is in the set.
func (h *HashSet[K]) Contains(t *reclaim.Thread, key K) bool {
	return h.contains(t, h.bucket(key), key)
}
