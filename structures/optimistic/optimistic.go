// Package optimistic is a set kept as a sorted list that is searched without
// locks, as in figure 5.9 of Vafeiadis, "Modular fine-grained concurrency
// verification".
//
// A thread finds its place, locks the node before it, and then walks the list
// again to validate that this node is still there. The figure validates the node
// after it instead, and so loses inserts.
package optimistic

import (
	"cmp"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// A Set is a set of keys that is safe for concurrent use. The zero Set is empty.
type Set[K cmp.Ordered] struct {
	head node[K] // stands for minus infinity, and nil for plus infinity
}

// A node's lock guards writes to its next, and keeps it in the list if it is
// there. Its key never changes.
type node[K cmp.Ordered] struct {
	lock sync.Mutex
	key  K
	next atomic.Pointer[node[K]]
}

func (n *node[K]) below(key K) bool { return n != nil && cmp.Less(n.key, key) }
func (n *node[K]) holds(key K) bool { return n != nil && cmp.Compare(n.key, key) == 0 }

// New returns an empty set.
func New[K cmp.Ordered]() *Set[K] { return new(Set[K]) }

// locate returns the last node below key, locked, and the node after it.
func (s *Set[K]) locate(key K) (p, c *node[K]) {
	for {
		p, c = s.search(key)
		p.lock.Lock()
		if s.reaches(p, key) && p.next.Load() == c {
			lin.At("locate.valid", p, c)
			return p, c
		}
		p.lock.Unlock()
	}
}

// search returns a node below key and one that is not, which were once adjacent.
func (s *Set[K]) search(key K) (p, c *node[K]) {
	p, c = &s.head, s.head.next.Load()
	for c.below(key) {
		lin.At("search.passing", p, c)
		p, c = c, c.next.Load()
	}
	lin.At("search.found", p, c)
	return p, c
}

// reaches reports whether p, which is locked and below key, is in the list.
func (s *Set[K]) reaches(p *node[K], key K) bool {
	for n := &s.head; n != p; {
		lin.At("validate.passing", p, n)
		if n = n.next.Load(); !n.below(key) {
			return false
		}
	}
	return true
}

// Add puts key in the set, and reports whether it was absent.
func (s *Set[K]) Add(key K) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	return p.insert(c, key)
}

// insert is the rest of Add, once n is locked and leads to c.
func (n *node[K]) insert(c *node[K], key K) bool {
	if c.holds(key) {
		lin.Here()
		return false
	}
	fresh := &node[K]{key: key}
	fresh.next.Store(c)
	lin.At("add.ready", n, c, fresh)
	n.next.Store(fresh)
	lin.Here()
	lin.At("add.linked", n, fresh)
	return true
}

// Remove takes key out of the set, and reports whether it was present.
func (s *Set[K]) Remove(key K) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	return p.unlink(c, key)
}

// unlink is the rest of Remove, once n is locked and leads to c. It leaves c as it
// is, since other threads may be passing through it.
func (n *node[K]) unlink(c *node[K], key K) bool {
	if !c.holds(key) {
		lin.Here()
		return false
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	next := c.next.Load()
	lin.At("remove.locked", n, c, next)
	n.next.Store(next)
	lin.Here()
	lin.At("remove.unlinked", n, c)
	return true
}

// Contains reports whether key is in the set.
func (s *Set[K]) Contains(key K) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	lin.Here()
	return c.holds(key)
}
