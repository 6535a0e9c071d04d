// Package blockingstack is a stack under one lock, the "blocking stack" of section
// 6.6 of Vafeiadis, "Modular fine-grained concurrency verification".
//
// It is the smallest proof in which ownership passes with a lock. The holder owns
// the whole list, and so may dispose of a node as soon as it has popped it.
package blockingstack

import (
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// A Stack is a last-in, first-out stack that is safe for concurrent use. The zero
// Stack is empty.
type Stack[T any] struct {
	mutex sync.Mutex
	top   *node[T]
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
	s.mutex.Lock()
	lin.At("push.locked", x)
	x.next = s.top
	s.top = x
	lin.At("push.linked")
	s.mutex.Unlock()
	lin.Here()
}

// Pop removes the value on top of the stack, and reports whether there was one.
func (s *Stack[T]) Pop() (v T, ok bool) {
	x := s.detach()
	if x == nil {
		return v, false
	}
	lin.At("pop.detached", x)
	v = x.value
	lin.Dispose(x)
	return v, true
}

// detach removes the top node, which becomes the caller's own, or returns nil.
func (s *Stack[T]) detach() *node[T] {
	s.mutex.Lock()
	lin.At("pop.locked")
	x := s.top
	if x != nil {
		s.top = x.next
	}
	lin.At("pop.unlinked", x)
	s.mutex.Unlock()
	lin.Here()
	return x
}
