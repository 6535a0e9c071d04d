package treiber

import "github.com/linpoint/linpoint/harness/lin"

// noRetry reports an empty stack when it loses the race to pop.
type noRetry struct{ Stack[int] }

func (s *noRetry) Pop() (int, bool) {
	t := s.top.Load()
	won := t != nil && s.top.CompareAndSwap(t, t.next)
	lin.Here()
	if !won {
		return 0, false
	}
	return t.value, true
}
