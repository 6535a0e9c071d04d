package models

import "slices"

// Stack returns the model of a stack: push(v), pop() and peek(). The last two
// give null when it is empty. A state is a list, top first.
func Stack() *Model {
	return Spec[*stack]{
		Name: "stack",
		Methods: []Method[*stack]{
			Method1("push", func(s *stack, v Value) (*stack, None) { return s.push(v), None{} }),
			Method0("pop", (*stack).pop),
			Method0("peek", func(s *stack) (*stack, Value) {
				_, top := s.pop()
				return s, top
			}).ReadOnly(),
		},
		Equal: (*stack).equal,
		Hash:  (*stack).sum,
		Show: func(s *stack) Value {
			var items []Value
			for ; s != nil; s = s.below {
				items = append(items, s.top)
			}
			return List(items...)
		},
		Parse: func(v Value) (s *stack, err error) {
			items, err := As[[]Value](v)
			for _, item := range slices.Backward(items) {
				s = s.push(item)
			}
			return s, err
		},
	}.builtin()
}

// A stack is immutable, and nil is the empty one.
type stack struct {
	top   Value
	below *stack
	hash  uint64
}

func (s *stack) sum() uint64 {
	if s == nil {
		return 0
	}
	return s.hash
}

func (s *stack) push(v Value) *stack {
	return &stack{v, s, hashOf([2]uint64{s.sum(), hashOf(v)})}
}

func (s *stack) pop() (*stack, Value) {
	if s == nil {
		return nil, Value{}
	}
	return s.below, s.top
}

func (s *stack) equal(t *stack) bool {
	for s != t && s != nil && t != nil && s.hash == t.hash && s.top == t.top {
		s, t = s.below, t.below
	}
	return s == t
}
