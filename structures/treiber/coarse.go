package treiber

import "github.com/linpoint/linpoint/harness/sync"

// coarse is the abstraction of figure 11 in Dongol and Derrick, "Proving Linearisability via
// Coarse-Grained Abstraction". The lock stands for their steps that nothing interferes with.
type coarse struct {
	step sync.Mutex
	top  *node[int]
}

func (s *coarse) Push(v int) {
	x := &node[int]{value: v}
	s.step.Lock()
	defer s.step.Unlock()
	x.next, s.top = s.top, x
}

func (s *coarse) Pop() (int, bool) {
	s.step.Lock()
	defer s.step.Unlock()
	if s.top == nil {
		return 0, false
	}
	return s.take(), true
}

// take removes the top node. With no node, it reads what the paper's memory would hold at null.
func (s *coarse) take() (v int) {
	if t := s.top; t != nil {
		v, s.top = t.value, t.next
	}
	return v
}
