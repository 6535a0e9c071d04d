package treiber

import "github.com/linpoint/linpoint/harness/lin"

// scrubsNode clears the value of a node that it has popped. No other thread reads
// that value, so it is linearisable; but the node is still shared, and no action
// changes a shared node.
type scrubsNode struct{ Stack[int] }

func (s *scrubsNode) Pop() (v int, ok bool) {
	t := s.top.Load()
	for t != nil && !s.top.CompareAndSwap(t, t.next) {
		t = s.top.Load()
	}
	lin.Here()
	if t != nil {
		lin.At("pop.done", t)
		v, t.value = t.value, 0
	}
	return v, t != nil
}
