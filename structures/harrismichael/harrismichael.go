// Package harrismichael is a lock-free set kept as a sorted list, from Harris, "A
// Pragmatic Implementation of Non-Blocking Linked-Lists", with the search of Michael,
// "High Performance Dynamic Lock-Free Hash Tables and List-Based Sets".
//
// A node is removed by marking its own link, after which nothing can be added behind
// it. A search unlinks each marked node that it meets, one at a time. Nodes are not
// reused, so it need not read a link twice, as Michael's does.
package harrismichael

import (
	"cmp"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Set is a set of keys that is safe for concurrent use. The zero Set is empty.
type Set[K cmp.Ordered] struct {
	head node[K] // stands for minus infinity, and nil for plus infinity
}

type node[K cmp.Ordered] struct {
	key  K
	next atomic.Pointer[link[K]]
}

// A link never changes. The papers keep the mark in a bit of the pointer, which Go's
// pointers cannot spare. A nil link is unmarked, and leads to nil.
type link[K cmp.Ordered] struct {
	to     *node[K]
	marked bool
}

func (l *link[K]) target() *node[K] {
	if l == nil {
		return nil
	}
	return l.to
}

func (l *link[K]) isMarked() bool { return l != nil && l.marked }

// A window is the place of a key in the list.
type window[K cmp.Ordered] struct {
	prev *node[K] // the last node below the key
	in   *link[K] // the link of prev, unmarked
	cur  *node[K] // the node that holds the key, or nil
	out  *link[K] // the link of cur, unmarked
}

// New returns an empty set.
func New[K cmp.Ordered]() *Set[K] { return new(Set[K]) }

// find returns the place of key. Its last step is the one that shows whether key is
// in the set, and so is the point of an operation that changes nothing.
func (s *Set[K]) find(key K) window[K] {
	p, in := &s.head, s.head.next.Load()
	for {
		lin.At("find.at", p, in)
		c := in.target()
		if c == nil || cmp.Less(key, c.key) {
			return window[K]{prev: p, in: in}
		}
		switch out := c.next.Load(); {
		case out.isMarked():
			lin.At("find.marked", p, in, out)
			if in = p.bypass(in, out); in == nil {
				p, in = &s.head, s.head.next.Load()
			}
		case cmp.Less(c.key, key):
			p, in = c, out
		default:
			return window[K]{p, in, c, out}
		}
	}
}

// bypass unlinks the node after n, whose link is out. It returns n's new link, or nil
// if n's link was no longer in.
func (n *node[K]) bypass(in, out *link[K]) *link[K] {
	if past := (&link[K]{to: out.target()}); n.next.CompareAndSwap(in, past) {
		return past
	}
	return nil
}

// Add puts key in the set, and reports whether it was absent.
func (s *Set[K]) Add(key K) bool {
	for {
		w := s.find(key)
		if w.cur != nil {
			lin.Here()
			return false
		}
		n := &node[K]{key: key}
		n.next.Store(&link[K]{to: w.in.target()})
		lin.At("add.ready", w.prev, w.in, n)
		if w.prev.next.CompareAndSwap(w.in, &link[K]{to: n}) {
			lin.Here()
			lin.At("add.linked", n)
			return true
		}
	}
}

// Remove takes key out of the set, and reports whether it was present.
func (s *Set[K]) Remove(key K) bool {
	for {
		w := s.find(key)
		if w.cur == nil {
			lin.Here()
			return false
		}
		lin.At("remove.found", w.cur, w.out)
		if w.cur.next.CompareAndSwap(w.out, &link[K]{to: w.out.target(), marked: true}) {
			lin.Here()
			lin.At("remove.marked", w.cur, w.out)
			if w.prev.bypass(w.in, w.out) == nil {
				s.find(key)
			}
			lin.At("remove.unlinked", w.cur)
			return true
		}
	}
}

// Contains reports whether key is in the set.
func (s *Set[K]) Contains(key K) bool {
	w := s.find(key)
	lin.Here()
	return w.cur != nil
}
