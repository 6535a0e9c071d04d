package blockingstack

import "github.com/linpoint/linpoint/harness/lin"

// splitPop reads the top in one critical section and replaces it in another, over
// whatever was pushed or popped in between.
type splitPop struct{ Stack[int] }

func (s *splitPop) Pop() (v int, ok bool) {
	s.mutex.Lock()
	x := s.top
	s.mutex.Unlock()
	if x != nil {
		s.mutex.Lock()
		v, s.top = x.value, x.next
		s.mutex.Unlock()
	}
	lin.Here()
	return v, x != nil
}
