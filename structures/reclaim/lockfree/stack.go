package lockfree

import "github.com/linpoint/linpoint/structures/reclaim"

// A Stack is Treiber's stack.
type Stack[T any] struct {
	pool reclaim.Pool[node[T]]
	_    pad
	top  reclaim.Link[node[T]]
	_    pad
}

type node[T any] struct {
	item T
	next reclaim.Link[node[T]]
}

// NewStack returns an empty stack.
func NewStack[T any](s reclaim.Scheme) *Stack[T] { return &Stack[T]{pool: reclaim.NewPool[node[T]](s)} }

// Domain returns what threads join to use s.
func (s *Stack[T]) Domain() *reclaim.Domain { return s.pool.Domain }

// Push puts v on top of the stack. It looks into no shared node, and so protects none.
func (s *Stack[T]) Push(t *reclaim.Thread, v T) {
	n := s.pool.New(t)
	x := n.Get(t)
	x.item = v
	for {
		top := s.top.Load(t)
		x.next.Set(t, top)
		if s.top.CompareAndSwap(t, top, n) {
			break
		}
	}
	// The section is empty, but some schemes learn only from its end that a thread holds nothing.
	t.Enter()
	t.Exit()
}

// Pop removes the value on top of the stack, and reports whether there was one.
func (s *Stack[T]) Pop(t *reclaim.Thread) (v T, ok bool) {
	t.Enter()
	for {
		top := s.top.Protect(t, 0)
		if top.IsNil() {
			t.Exit()
			return v, false
		}
		x := top.Get(t)
		item := x.item
		if s.top.CompareAndSwap(t, top, x.next.Load(t)) {
			t.Exit()
			s.pool.Retire(t, top)
			return item, true
		}
	}
}

// Peek returns the value on top of the stack, and reports whether there is one.
func (s *Stack[T]) Peek(t *reclaim.Thread) (v T, ok bool) {
	t.Enter()
	if top := s.top.Protect(t, 0); !top.IsNil() {
		v, ok = top.Get(t).item, true
	}
	t.Exit()
	return v, ok
}
