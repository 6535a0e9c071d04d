package harrismichael

import "github.com/linpoint/linpoint/harness/lin"

// storeNotCAS marks a node whether or not its link has changed, so two threads can
// both remove it.
type storeNotCAS struct{ Set[int] }

func (s *storeNotCAS) Remove(key int) bool {
	w := s.find(key)
	if w.cur != nil {
		w.cur.next.Store(&link[int]{to: w.out.target(), marked: true})
	}
	lin.Here()
	return w.cur != nil
}
