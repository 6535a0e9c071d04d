package scheme

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// A limbo is a queue of retired nodes, linked through their headers.
type limbo struct {
	oldest, newest *reclaim.Node
	size           int
}

func (l *limbo) add(n *reclaim.Node) {
	n.Next = nil
	l.join(limbo{n, n, 1})
}

func (l *limbo) join(more limbo) {
	if l.size == 0 {
		l.oldest = more.oldest
	} else {
		l.newest.Next = more.oldest
	}
	l.newest, l.size = more.newest, l.size+more.size
}

func (l *limbo) take() *reclaim.Node {
	n := l.oldest
	if l.oldest, l.size = n.Next, l.size-1; l.size == 0 {
		l.newest = nil
	}
	return n
}

// freeBefore frees the oldest nodes, for as long as they died before the given time. It looks at
// none of the rest, so garbage that a stalled thread holds up costs no time.
func (l *limbo) freeBefore(time uint64, free func(*reclaim.Node)) {
	for l.size > 0 && l.oldest.Died < time {
		free(l.take())
	}
}

// sift frees every node that is not protected.
func (l *limbo) sift(protected func(*reclaim.Node) bool, free func(*reclaim.Node)) {
	for range l.size {
		if n := l.take(); protected(n) {
			l.add(n)
		} else {
			free(n)
		}
	}
}

// An orphanage has the retired nodes of threads that have left, until another adopts them.
//
// A thread must adopt before it reads what the others protect. An announcement that it read
// earlier might have been replaced, in good time, by one for an orphan.
type orphanage struct {
	first atomic.Pointer[orphans]
}

type orphans struct {
	nodes limbo
	next  *orphans
}

// abandon empties l.
func (o *orphanage) abandon(l *limbo) {
	if l.size == 0 {
		return
	}
	left := &orphans{nodes: *l}
	*l = limbo{}
	for left.next = o.first.Load(); !o.first.CompareAndSwap(left.next, left); {
		left.next = o.first.Load()
	}
}

func (o *orphanage) adopt(into *limbo) {
	if o.first.Load() == nil {
		return
	}
	for left := o.first.Swap(nil); left != nil; left = left.next {
		into.join(left.nodes)
	}
}
