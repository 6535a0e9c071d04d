package blockingstack

import "github.com/linpoint/linpoint/harness/lin"

// writesAfterDispose clears a node that it has disposed of. The garbage collector
// makes that harmless, so only the rule of ownership objects.
type writesAfterDispose struct{ Stack[int] }

func (s *writesAfterDispose) Pop() (v int, ok bool) {
	s.mutex.Lock()
	x := s.top
	if x != nil {
		v, s.top = x.value, x.next
		lin.Dispose(x)
	}
	s.mutex.Unlock()
	lin.Here()
	if x != nil {
		*x = node[int]{}
	}
	return v, x != nil
}
