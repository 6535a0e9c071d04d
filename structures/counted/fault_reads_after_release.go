package counted

import (
	"cmp"

	"github.com/linpoint/linpoint/harness/lin"
)

// readsAfterRelease takes the value from a node that it has already put on the free
// list, where a push may have found it.
type readsAfterRelease struct{ Stack[int] }

func (s *readsAfterRelease) Pop() (int, bool) {
	t := s.top.load()
	for t.ptr != nil && !s.top.compareAndSwap(t, pointer[int]{t.ptr.next.Load(), t.ctr + 1}) {
		t = s.top.load()
	}
	if lin.Here(); t.ptr == nil {
		return 0, false
	}
	key := t.ptr.key.Load()
	s.release(t.ptr)
	return *cmp.Or(t.ptr.key.Load(), key), true
}
