package treiber

import "github.com/linpoint/linpoint/harness/lin"

// markedAtLoad is correct code that marks a push where it first reads the top,
// before its node is in the stack.
type markedAtLoad struct{ Stack[int] }

func (s *markedAtLoad) Push(v int) {
	x := &node[int]{value: v, next: s.top.Load()}
	lin.Here()
	for !s.top.CompareAndSwap(x.next, x) {
		x.next = s.top.Load()
	}
}
