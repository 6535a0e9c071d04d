package lazy

import "github.com/linpoint/linpoint/harness/lin"

// neverMarks unlinks a node without marking it, so a thread that has already found
// the node validates it and goes on to use it.
type neverMarks struct{ Set[int] }

func (s *neverMarks) Remove(key int) bool {
	p, c := s.locate(key)
	defer unlock(p, c)
	if c.holds(key) {
		p.next.Store(c.next.Load())
	}
	lin.Here()
	return c.holds(key)
}
