package lockcoupling

import "github.com/linpoint/linpoint/harness/lin"

// unlockAfterDispose touches a node that it has disposed of. The garbage
// collector makes that harmless, so only the rule of ownership objects.
type unlockAfterDispose struct{ Set[int] }

func (s *unlockAfterDispose) Remove(key int) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	if c.holds(key) {
		p.unlink(c)
		lin.Dispose(c)
		c.lock.Unlock()
	} else {
		lin.Here()
	}
	return c.holds(key)
}
