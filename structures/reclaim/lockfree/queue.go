package lockfree

import "github.com/linpoint/linpoint/structures/reclaim"

// A Queue is Michael and Scott's queue. Its first node is a dummy, which holds the last value to
// have been dequeued. The tail never falls behind the head, so neither leads to a retired node.
type Queue[T any] struct {
	pool reclaim.Pool[node[T]]
	_    pad
	head reclaim.Link[node[T]]
	_    pad
	tail reclaim.Link[node[T]]
	_    pad
}

// NewQueue returns an empty queue.
func NewQueue[T any](s reclaim.Scheme) *Queue[T] {
	q := &Queue[T]{pool: reclaim.NewPool[node[T]](s)}
	q.pool.Domain.With(func(t *reclaim.Thread) {
		dummy := q.pool.New(t)
		q.head.Store(t, dummy)
		q.tail.Store(t, dummy)
	})
	return q
}

// Domain returns what threads join to use q.
func (q *Queue[T]) Domain() *reclaim.Domain { return q.pool.Domain }

// Enqueue puts v at the back of the queue.
func (q *Queue[T]) Enqueue(t *reclaim.Thread, v T) {
	n := q.pool.New(t)
	n.Get(t).item = v
	t.Enter()
	for {
		tail := q.tail.Protect(t, 0)
		last := tail.Get(t)
		if next := last.next.Load(t); !next.IsNil() {
			q.tail.CompareAndSwap(t, tail, next)
		} else if last.next.CompareAndSwap(t, next, n) {
			q.tail.CompareAndSwap(t, tail, n)
			t.Exit()
			return
		}
	}
}

// Dequeue removes the value at the front of the queue, and reports whether there was one.
func (q *Queue[T]) Dequeue(t *reclaim.Thread) (v T, ok bool) {
	t.Enter()
	for {
		head, first := q.front(t)
		if first.IsNil() {
			t.Exit()
			return v, false
		}
		if q.tail.Holds(t, head) {
			q.tail.CompareAndSwap(t, head, first)
		}
		item := first.Get(t).item
		if q.head.CompareAndSwap(t, head, first) {
			t.Exit()
			q.pool.Retire(t, head)
			return item, true
		}
	}
}

// Peek returns the value at the front of the queue, and reports whether there is one.
func (q *Queue[T]) Peek(t *reclaim.Thread) (v T, ok bool) {
	t.Enter()
	if _, first := q.front(t); !first.IsNil() {
		v, ok = first.Get(t).item, true
	}
	t.Exit()
	return v, ok
}

// front protects the dummy and the node after it. A dummy that has been removed still leads to
// that node, so the second is protected only if the head has not moved.
func (q *Queue[T]) front(t *reclaim.Thread) (head, first reclaim.Ref[node[T]]) {
	for {
		head = q.head.Protect(t, 0)
		first = head.Get(t).next.Protect(t, 1)
		if q.head.Holds(t, head) {
			return head, first
		}
	}
}
