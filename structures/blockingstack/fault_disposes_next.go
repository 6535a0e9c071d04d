package blockingstack

import "github.com/linpoint/linpoint/harness/lin"

// disposesNext disposes of the new top in place of the old one, and so gives back
// a stack that it does not wholly own.
type disposesNext struct{ Stack[int] }

func (s *disposesNext) Pop() (v int, ok bool) {
	s.mutex.Lock()
	if ok = s.top != nil; ok {
		v, s.top = s.top.value, s.top.next
		lin.Dispose(s.top)
	}
	s.mutex.Unlock()
	lin.Here()
	return v, ok
}
