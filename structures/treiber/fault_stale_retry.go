package treiber

import "github.com/linpoint/linpoint/harness/lin"

// staleRetry does not read the top again when it loses the race to pop, and so goes on
// trying to remove a node that will never come back.
type staleRetry struct{ Stack[int] }

func (s *staleRetry) Pop() (v int, ok bool) {
	t := s.top.Load()
	for t != nil && !s.top.CompareAndSwap(t, t.next) {
		continue
	}
	if lin.Here(); t != nil {
		v = t.value
	}
	return v, t != nil
}
