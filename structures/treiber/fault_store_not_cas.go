package treiber

import "github.com/linpoint/linpoint/harness/lin"

// storeNotCAS overwrites whatever was pushed or popped since it read the top.
type storeNotCAS struct{ Stack[int] }

func (s *storeNotCAS) Push(v int) {
	s.top.Store(&node[int]{value: v, next: s.top.Load()})
	lin.Here()
}
