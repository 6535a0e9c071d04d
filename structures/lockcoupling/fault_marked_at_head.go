package lockcoupling

import "github.com/linpoint/linpoint/harness/lin"

// markedAtHead is correct code that marks a lookup where it enters the list. A
// thread that is ahead may yet change the answer.
type markedAtHead struct{ Set[int] }

func (s *markedAtHead) Contains(key int) bool {
	s.head.lock.Lock()
	lin.Candidate()
	p, c := s.head.advance(key)
	defer p.lock.Unlock()
	return c.holds(key)
}
