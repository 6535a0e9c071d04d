package harrismichael

import "github.com/linpoint/linpoint/harness/lin"

// markedAtUnlink is correct code that takes a removal's point to be where the node
// leaves the list. Other threads have seen it as gone since it was marked.
type markedAtUnlink struct{ Set[int] }

func (s *markedAtUnlink) Remove(key int) bool {
	w := s.find(key)
	for w.cur != nil && !w.cur.next.CompareAndSwap(w.out, &link[int]{to: w.out.target(), marked: true}) {
		w = s.find(key)
	}
	if w.cur != nil {
		w.prev.bypass(w.in, w.out)
	}
	lin.Here()
	return w.cur != nil
}
