// Package counted is Treiber's lock-free stack with a counted pointer, as in figure 3
// of Dongol and Derrick, "Proving Linearisability via Coarse-Grained Abstraction".
//
// Popped nodes are used again at once, while other threads may still be reading them.
// So the top can come back to a node that a stalled thread has seen: the ABA problem.
// A count of the changes to the top makes that thread's compare-and-swap fail.
package counted

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Stack is a last-in, first-out stack that is safe for concurrent use. The zero
// Stack is empty. It keeps every node that it has ever needed.
type Stack[T any] struct {
	top  anchor[T]
	free anchor[T] // a second stack, of the nodes that are not in use
}

// A node's fields are atomic because a stalled thread may read them while it is reused.
type node[T any] struct {
	key  atomic.Pointer[T]
	next atomic.Pointer[node[T]]
}

// New returns an empty stack.
func New[T any]() *Stack[T] { return new(Stack[T]) }

// Push puts v on top of the stack.
func (s *Stack[T]) Push(v T) {
	n := s.allocate()
	n.key.Store(&v)
	for {
		t := s.top.load()
		n.next.Store(t.ptr)
		lin.At("push.linked", n, t.ptr, t.ctr)
		if s.top.compareAndSwap(t, pointer[T]{n, t.ctr + 1}) {
			lin.Here()
			return
		}
	}
}

// Pop removes the value on top of the stack, and reports whether there was one.
func (s *Stack[T]) Pop() (v T, ok bool) {
	for {
		t := s.top.load()
		if t.ptr == nil {
			lin.Here()
			lin.At("pop.empty")
			return v, false
		}
		next := t.ptr.next.Load()
		key := t.ptr.key.Load()
		lin.At("pop.read", t.ptr, t.ctr, next, key)
		if s.top.compareAndSwap(t, pointer[T]{next, t.ctr + 1}) {
			lin.Here()
			lin.At("pop.done", t.ptr, key)
			s.release(t.ptr)
			return *key, true
		}
	}
}

// allocate returns a node from the free list, or else a new one.
func (s *Stack[T]) allocate() *node[T] {
	for {
		f := s.free.load()
		if f.ptr == nil {
			return new(node[T])
		}
		next := f.ptr.next.Load()
		lin.At("allocate.read", f.ptr, f.ctr, next)
		if s.free.compareAndSwap(f, pointer[T]{next, f.ctr + 1}) {
			lin.Count("nodes reused")
			return f.ptr
		}
	}
}

// release puts a popped node on the free list.
func (s *Stack[T]) release(n *node[T]) {
	n.key.Store(nil)
	for {
		f := s.free.load()
		n.next.Store(f.ptr)
		lin.At("release.linked", n, f.ptr)
		if s.free.compareAndSwap(f, pointer[T]{n, f.ctr + 1}) {
			return
		}
	}
}
