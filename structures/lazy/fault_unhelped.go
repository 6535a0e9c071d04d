package lazy

import "github.com/linpoint/linpoint/harness/lin"

// unhelped is correct code that offers every step of a lookup as its point, and lets
// no other thread mark it. That is not enough: the key may be removed and added
// again between two of those steps.
type unhelped struct{ Set[int] }

func (s *unhelped) Contains(key int) bool {
	lin.Candidate()
	c := s.head.next.Load()
	for lin.Candidate(); c.below(key); lin.Candidate() {
		c = c.next.Load()
	}
	found := c.holds(key) && !c.marked.Load()
	lin.Candidate()
	return found
}
