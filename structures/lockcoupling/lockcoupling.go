// Package lockcoupling is a set kept as a sorted list with a lock on each node,
// as in section 3.5 of Vafeiadis, "Modular fine-grained concurrency verification".
//
// A thread walks the list hand over hand: it locks the next node before it lets
// go of the last, so threads follow one another and never overtake.
package lockcoupling

import (
	"cmp"

	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// A Set is a set of keys that is safe for concurrent use. The zero Set is empty.
type Set[K cmp.Ordered] struct {
	head node[K] // stands for minus infinity, and nil for plus infinity
}

// A node's lock guards its next. Its key never changes.
type node[K cmp.Ordered] struct {
	lock sync.Mutex
	key  K
	next *node[K]
}

func (n *node[K]) holds(key K) bool { return n != nil && cmp.Compare(n.key, key) == 0 }

// New returns an empty set.
func New[K cmp.Ordered]() *Set[K] { return new(Set[K]) }

// locate returns the last node below key, locked, and the node after it.
func (s *Set[K]) locate(key K) (p, c *node[K]) {
	s.head.lock.Lock()
	return s.head.advance(key)
}

// advance is locate from the node n, which the caller has locked.
func (n *node[K]) advance(key K) (p, c *node[K]) {
	p, c = n, n.next
	for c != nil && cmp.Less(c.key, key) {
		lin.At("locate.passing", p, c)
		c.lock.Lock()
		lin.At("locate.coupled", p, c)
		p.lock.Unlock()
		p, c = c, c.next
	}
	lin.At("locate.found", p, c)
	return p, c
}

// Add puts key in the set, and reports whether it was absent.
func (s *Set[K]) Add(key K) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	if c.holds(key) {
		lin.Here()
		return false
	}
	n := &node[K]{key: key, next: c}
	lin.At("add.ready", p, c, n)
	p.next = n
	lin.Here()
	lin.At("add.linked", p, n)
	return true
}

// Remove takes key out of the set, and reports whether it was present.
func (s *Set[K]) Remove(key K) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	if !c.holds(key) {
		lin.Here()
		return false
	}
	p.unlink(c)
	c.lock.Unlock()
	lin.Dispose(c)
	return true
}

// unlink removes c from after the locked node n, and leaves c locked. Taking c's
// lock waits for any thread that is ahead to move on.
func (n *node[K]) unlink(c *node[K]) {
	c.lock.Lock()
	lin.At("remove.locked", n, c)
	n.next = c.next
	lin.Here()
	lin.At("remove.unlinked", n, c)
}

// Contains reports whether key is in the set.
func (s *Set[K]) Contains(key K) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	lin.Candidate()
	return c.holds(key)
}
