package lockcoupling

import "github.com/linpoint/linpoint/harness/lin"

// locksBackwards takes the head's lock again while it holds a later one, so it can meet a
// thread that is coming the other way.
type locksBackwards struct{ Set[int] }

func (s *locksBackwards) Contains(key int) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	if p != &s.head {
		s.head.lock.Lock()
		defer s.head.lock.Unlock()
	}
	lin.Candidate()
	return c.holds(key)
}
