package counted

import "github.com/linpoint/linpoint/harness/lin"

// pushKeepsCount counts only pops. That is enough, since a node cannot come back without
// being popped, so it is linearisable; but it is not what the proof says.
type pushKeepsCount struct{ Stack[int] }

func (s *pushKeepsCount) Push(v int) {
	n := s.allocate()
	n.key.Store(&v)
	for {
		t := s.top.load()
		n.next.Store(t.ptr)
		if s.top.compareAndSwap(t, pointer[int]{n, t.ctr}) {
			lin.Here()
			return
		}
	}
}
