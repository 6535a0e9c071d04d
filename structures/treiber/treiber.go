// Package treiber is Treiber's lock-free stack, as in figures 5.1 and 5.2 of
// Vafeiadis, "Modular fine-grained concurrency verification".
package treiber

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Stack is a last-in, first-out stack that is safe for concurrent use. The zero
// Stack is empty.
type Stack[T any] struct {
	top atomic.Pointer[node[T]]
}

type node[T any] struct {
	value T
	next  *node[T]
}

// New returns an empty stack.
func New[T any]() *Stack[T] { return new(Stack[T]) }

// Push puts v on top of the stack.
func (s *Stack[T]) Push(v T) {
	x := &node[T]{value: v}
	for {
		t := s.top.Load()
		x.next = t
		lin.At("push.linked", x, t)
		if s.top.CompareAndSwap(t, x) {
			lin.Here()
			lin.At("push.done")
			return
		}
	}
}

// Pop removes the value on top of the stack, and reports whether there was one.
func (s *Stack[T]) Pop() (v T, ok bool) {
	for {
		t := s.top.Load()
		if t == nil {
			lin.Here()
			lin.At("pop.empty")
			return v, false
		}
		x := t.next
		lin.At("pop.read", t, x)
		if s.top.CompareAndSwap(t, x) {
			lin.Here()
			lin.At("pop.done", t)
			return t.value, true
		}
	}
}
