package lockfree

import (
	"cmp"

	"github.com/linpoint/linpoint/structures/reclaim"
)

// A Set is a set in a sorted linked list: Harris's, as Michael changed it so that no search
// passes a node that has been removed. A node is removed by marking its link, and then unlinked
// by whichever thread gets there first, which retires it.
type Set[K cmp.Ordered] struct {
	lists[K]
	head reclaim.Link[node[K]]
}

// NewSet returns an empty set.
func NewSet[K cmp.Ordered](s reclaim.Scheme) *Set[K] {
	return &Set[K]{lists: lists[K]{reclaim.NewPool[node[K]](s)}}
}

// Domain returns what threads join to use l.
func (l *Set[K]) Domain() *reclaim.Domain { return l.pool.Domain }

// Add puts key in the set, and reports whether it was absent.
func (l *Set[K]) Add(t *reclaim.Thread, key K) bool { return l.add(t, &l.head, key) }

// Remove takes key out of the set, and reports whether it was present.
func (l *Set[K]) Remove(t *reclaim.Thread, key K) bool { return l.remove(t, &l.head, key) }

// Contains reports whether key is in the set.
func (l *Set[K]) Contains(t *reclaim.Thread, key K) bool { return l.contains(t, &l.head, key) }

// lists is the algorithm, for any number of lists that share a pool.
type lists[K cmp.Ordered] struct{ pool reclaim.Pool[node[K]] }

// find returns the first node whose key is not less than the given one, and the link that led to
// it. It protects that node and the one that holds the link.
//
// The two slots take turns. To copy a node from one slot to another would be unsafe, since a
// scan could read each just when the node was not in it.
func (l lists[K]) find(t *reclaim.Thread, head *reclaim.Link[node[K]], key K) (link *reclaim.Link[node[K]], at reclaim.Ref[node[K]], found bool) {
	link, slot := head, 0
	for {
		if at = link.Protect(t, slot); at.IsMarked() { // the node that holds link may be gone
			link = head
			continue
		}
		if at.IsNil() {
			return link, at, false
		}
		x := at.Get(t)
		switch next := x.next.Load(t); {
		case next.IsMarked():
			if link.CompareAndSwap(t, at, next.Unmarked()) {
				l.pool.Retire(t, at)
			}
		case cmp.Less(x.item, key):
			link, slot = &x.next, slot^1
		default:
			return link, at, !cmp.Less(key, x.item)
		}
	}
}

func (l lists[K]) contains(t *reclaim.Thread, head *reclaim.Link[node[K]], key K) bool {
	t.Enter()
	_, _, found := l.find(t, head, key)
	t.Exit()
	return found
}

func (l lists[K]) add(t *reclaim.Thread, head *reclaim.Link[node[K]], key K) bool {
	var n reclaim.Ref[node[K]]
	t.Enter()
	for {
		link, at, found := l.find(t, head, key)
		if found {
			if t.Exit(); !n.IsNil() {
				l.pool.Discard(t, n)
			}
			return false
		}
		if n.IsNil() {
			n = l.pool.New(t)
		}
		x := n.Get(t)
		x.item = key
		x.next.Set(t, at)
		if link.CompareAndSwap(t, at, n) {
			t.Exit()
			return true
		}
	}
}

func (l lists[K]) remove(t *reclaim.Thread, head *reclaim.Link[node[K]], key K) bool {
	t.Enter()
	removed, unlinked := l.takeOut(t, head, key)
	if t.Exit(); unlinked {
		l.pool.Retire(t, removed)
	}
	return !removed.IsNil()
}

// takeOut marks the node that has key, if there is one, and sees that it is unlinked. It reports
// whether it did that itself, rather than through a search, which would have retired the node.
func (l lists[K]) takeOut(t *reclaim.Thread, head *reclaim.Link[node[K]], key K) (removed reclaim.Ref[node[K]], unlinked bool) {
	for {
		link, at, found := l.find(t, head, key)
		if !found {
			return removed, false
		}
		x := at.Get(t)
		next := x.next.Load(t)
		if next.IsMarked() || !x.next.CompareAndSwap(t, next, next.Marked()) {
			continue
		}
		if unlinked = link.CompareAndSwap(t, at, next); !unlinked {
			l.find(t, head, key)
		}
		return at, unlinked
	}
}
