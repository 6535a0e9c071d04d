// Package msqueue is the lock-free queue of Michael and Scott, "Simple, Fast, and
// Practical Non-Blocking and Blocking Concurrent Queue Algorithms".
//
// The list starts with a dummy node. The tail may lag one node behind the end, and
// any thread that finds it lagging moves it on. Nodes are not reused, so the paper's
// counters are left out.
package msqueue

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Queue is a first-in, first-out queue that is safe for concurrent use. It must be
// made by New.
type Queue[T any] struct {
	head, tail atomic.Pointer[node[T]]
}

type node[T any] struct {
	value T
	next  atomic.Pointer[node[T]]
}

// New returns an empty queue.
func New[T any]() *Queue[T] {
	q := new(Queue[T])
	q.init()
	return q
}

func (q *Queue[T]) init() {
	dummy := new(node[T])
	q.head.Store(dummy)
	q.tail.Store(dummy)
}

// Enqueue puts v at the back of the queue.
func (q *Queue[T]) Enqueue(v T) {
	n := &node[T]{value: v}
	for {
		t := q.tail.Load()
		next := t.next.Load()
		lin.At("enqueue.read", n, t, next)
		switch {
		case t != q.tail.Load():
		case next != nil:
			q.tail.CompareAndSwap(t, next)
		case t.next.CompareAndSwap(nil, n):
			lin.Here()
			lin.At("enqueue.linked", n, t)
			q.tail.CompareAndSwap(t, n)
			return
		}
	}
}

// Dequeue removes the value at the front of the queue, and reports whether there was one.
//
// If there was none, it takes effect where it finds nothing after the dummy. But it
// does not know that until it has read the head again, by which time the queue may
// have filled: hence the prophecy.
func (q *Queue[T]) Dequeue() (v T, ok bool) {
	for {
		h := q.head.Load()
		t := q.tail.Load()
		lin.At("dequeue.ends", h, t)
		next := h.next.Load()
		empty := lin.Prophecy(lin.Self())
		lin.At("dequeue.read", h, t, next, empty)
		switch {
		case h != q.head.Load():
		case next == nil:
			empty.Confirm()
			lin.At("dequeue.empty")
			return v, false
		case h == t:
			q.tail.CompareAndSwap(t, next)
		case q.head.CompareAndSwap(h, next):
			lin.Here()
			lin.At("dequeue.done", next)
			return next.value, true
		}
	}
}
