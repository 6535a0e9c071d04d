// Package elimination is the lock-free stack of Hendler, Shavit and Yerushalmi, as in figures
// 5.3 to 5.7 of Vafeiadis, "Modular fine-grained concurrency verification".
//
// It is Treiber's stack with a collision layer. An operation that loses the race for the top
// backs off to that layer, where a push and a pop that meet cancel out and leave the stack alone.
package elimination

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Stack is a last-in, first-out stack that is safe for concurrent use. The zero
// Stack is empty.
type Stack[T any] struct {
	top atomic.Pointer[node[T]]
	layer[T]
}

type node[T any] struct {
	value T
	next  *node[T]
}

// New returns an empty stack.
func New[T any]() *Stack[T] { return new(Stack[T]) }

// Push puts v on top of the stack.
func (s *Stack[T]) Push(v T) { s.push(pushOf(v)) }

// Pop removes the value on top of the stack, and reports whether there was one.
func (s *Stack[T]) Pop() (v T, ok bool) { return s.pop(popOf[T]()) }

func (s *Stack[T]) push(p *info[T]) {
	x := &node[T]{value: p.data}
	for {
		t := s.top.Load()
		x.next = t
		lin.At("push.linked", x, t)
		if s.top.CompareAndSwap(t, x) {
			lin.Here()
			break
		}
		if s.collide(p) != nil {
			break
		}
	}
	lin.At("push.done")
}

func (s *Stack[T]) pop(p *info[T]) (v T, ok bool) {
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
		if push := s.collide(p); push != nil {
			return push.data, true
		}
	}
}

// An eager stack visits the collision layer before its first try at the top, so that two
// operations are enough to meet there.
type eager[T any] struct{ Stack[T] }

// Push puts v on top of the stack.
func (s *eager[T]) Push(v T) {
	if p := pushOf(v); s.collide(p) == nil {
		s.push(p)
	}
}

// Pop removes the value on top of the stack, and reports whether there was one.
func (s *eager[T]) Pop() (v T, ok bool) {
	p := popOf[T]()
	if push := s.collide(p); push != nil {
		return push.data, true
	}
	return s.pop(p)
}
