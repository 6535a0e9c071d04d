// Package herlihywing is the queue of Herlihy and Wing, "Linearizability: A Correctness
// Condition for Concurrent Objects".
//
// It is linearisable, but no step of an enqueue is always its point: the order of two
// enqueues can depend on how later dequeues race. So it has no marks, and only the
// history judge can speak for it.
//
// It is an example, and no queue for real use. As in the paper, a slot is used once, and
// each dequeue starts from the first, so memory and time grow with every enqueue.
package herlihywing

import (
	"runtime"

	"github.com/linpoint/linpoint/harness/atomic"
)

// A Queue is a first-in, first-out queue that is safe for concurrent use. The zero
// Queue is empty.
type Queue[T any] struct {
	back   atomic.Int64 // how many slots have been reserved
	items  array[T]
	stored atomic.Int64 // how many have been filled; only TryDequeue needs this
}

// New returns an empty queue.
func New[T any]() *Queue[T] { return new(Queue[T]) }

// Enqueue puts v at the back of the queue.
func (q *Queue[T]) Enqueue(v T) {
	i := q.back.Add(1) - 1
	q.items.at(i).Store(&v)
	q.stored.Add(1)
}

// Dequeue waits until there is a value at the front of the queue, and removes it.
func (q *Queue[T]) Dequeue() T {
	for {
		if v, ok := q.scan(); ok {
			return v
		}
		runtime.Gosched()
	}
}

// scan takes the first value that it finds. It may find none though the queue was
// never empty.
func (q *Queue[T]) scan() (v T, ok bool) {
	for i := range q.back.Load() {
		if item := q.items.at(i).Swap(nil); item != nil {
			return *item, true
		}
	}
	return v, false
}

// TryDequeue removes the value at the front of the queue, and reports whether there was
// one. It is lock-free, and is not in the paper.
//
// If no enqueue finished during a scan that found nothing, the value of each that has
// finished has been taken, so the queue is empty.
func (q *Queue[T]) TryDequeue() (v T, ok bool) {
	for {
		stored := q.stored.Load()
		if v, ok = q.scan(); ok || stored == q.stored.Load() {
			return v, ok
		}
	}
}
