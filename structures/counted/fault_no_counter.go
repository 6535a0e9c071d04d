package counted

import "github.com/linpoint/linpoint/harness/lin"

// noCounter leaves the count of the top at zero. A pop that stalls while its node is
// popped and pushed again then succeeds, with what the node held before.
type noCounter struct{ Stack[int] }

func (s *noCounter) Push(v int) {
	n := s.allocate()
	n.key.Store(&v)
	for {
		t := s.top.load()
		n.next.Store(t.ptr)
		if s.top.compareAndSwap(t, pointer[int]{ptr: n}) {
			lin.Here()
			return
		}
	}
}

func (s *noCounter) Pop() (int, bool) {
	for {
		t := s.top.load()
		if t.ptr == nil {
			lin.Here()
			return 0, false
		}
		next, key := t.ptr.next.Load(), t.ptr.key.Load()
		if key != nil && s.top.compareAndSwap(t, pointer[int]{ptr: next}) {
			lin.Here()
			s.release(t.ptr)
			return *key, true
		}
	}
}
