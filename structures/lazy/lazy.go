// Package lazy is the set of Heller and others, "A Lazy Concurrent List-Based Set
// Algorithm", as in figure 5.10 of Vafeiadis, "Modular fine-grained concurrency
// verification".
//
// A node is removed in two stages: it is marked, and then unlinked. So a thread
// can validate its place without walking the list again, and Contains takes no
// locks and never waits.
package lazy

import (
	"cmp"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// A Set is a set of keys that is safe for concurrent use. The zero Set is empty.
type Set[K cmp.Ordered] struct {
	head   node[K] // stands for minus infinity, and nil for plus infinity
	outOps outOps[K]
}

// A node's lock guards writes to its next and its marked. Its key never changes.
type node[K cmp.Ordered] struct {
	lock   sync.Mutex
	key    K
	next   atomic.Pointer[node[K]]
	marked atomic.Bool
}

func (n *node[K]) below(key K) bool { return n != nil && cmp.Less(n.key, key) }
func (n *node[K]) holds(key K) bool { return n != nil && cmp.Compare(n.key, key) == 0 }

// New returns an empty set.
func New[K cmp.Ordered]() *Set[K] { return new(Set[K]) }

// locate returns the last node below key and the node after it, both locked.
func (s *Set[K]) locate(key K) (p, c *node[K]) {
	for {
		p, c = s.search(key)
		lock(p, c)
		if !p.marked.Load() && (c == nil || !c.marked.Load()) && p.next.Load() == c {
			lin.At("locate.valid", p, c)
			return p, c
		}
		unlock(p, c)
	}
}

// search returns a node below key and one that is not, which were once adjacent.
func (s *Set[K]) search(key K) (p, c *node[K]) {
	p, c = &s.head, s.head.next.Load()
	for c.below(key) {
		p, c = c, c.next.Load()
	}
	lin.At("search.found", p, c)
	return p, c
}

func lock[K cmp.Ordered](p, c *node[K]) {
	p.lock.Lock()
	if c != nil {
		c.lock.Lock()
	}
}

func unlock[K cmp.Ordered](p, c *node[K]) {
	p.lock.Unlock()
	if c != nil {
		c.lock.Unlock()
	}
}

// Add puts key in the set, and reports whether it was absent.
func (s *Set[K]) Add(key K) bool {
	p, c := s.locate(key)
	defer unlock(p, c)
	return s.insert(p, c, key)
}

// insert is the rest of Add, once p and c are locked.
func (s *Set[K]) insert(p, c *node[K], key K) bool {
	if c.holds(key) {
		lin.Here()
		return false
	}
	n := &node[K]{key: key}
	n.next.Store(c)
	lin.At("add.ready", p, c, n)
	p.next.Store(n)
	lin.Here()
	s.outOps.noteAbsent(key)
	return true
}

// Remove takes key out of the set, and reports whether it was present.
func (s *Set[K]) Remove(key K) bool {
	p, c := s.locate(key)
	defer unlock(p, c)
	if !c.holds(key) {
		lin.Here()
		return false
	}
	c.marked.Store(true)
	lin.Here()
	if lookups := s.outOps.noteAbsent(key); len(lookups) > 0 {
		lin.Candidate(lookups...)
		lin.Count("helped lookups")
	}
	next := c.next.Load()
	lin.At("remove.marked", p, c, next)
	p.next.Store(next)
	lin.At("remove.unlinked", p, c)
	return true
}

// Contains reports whether key is in the set. It is wait-free.
//
// It may report false though key was in the set at each of its own steps, having
// been removed and added again between two of them. It then takes effect at the
// removal, where Remove marks it.
func (s *Set[K]) Contains(key K) bool {
	r := s.outOps.enter(key)
	defer s.outOps.leave(r)
	lin.Candidate()
	lin.At("contains.start", r)
	c := s.head.next.Load()
	for c.below(key) {
		lin.At("contains.passing", r, c)
		c = c.next.Load()
	}
	lin.At("contains.arrived", r, c)
	if c.holds(key) && !c.marked.Load() {
		lin.Here()
		lin.At("contains.present")
		return true
	}
	lin.Candidate() // on real threads, a removal that it has seen may not have marked it yet
	lin.At("contains.absent", r)
	return false
}
