package harrismichael

import "github.com/linpoint/linpoint/harness/lin"

// neverMarks removes a node with one compare-and-swap, of the link before it. That
// does not stop another thread from adding or removing a node just behind it.
type neverMarks struct{ Set[int] }

func (s *neverMarks) Remove(key int) bool {
	w := s.find(key)
	for w.cur != nil && w.prev.bypass(w.in, w.out) == nil {
		w = s.find(key)
	}
	lin.Here()
	return w.cur != nil
}
