package lockcoupling

import "github.com/linpoint/linpoint/harness/lin"

// removeOneLock unlinks a node without locking it, so a thread that is ahead can
// add a key after a node that is no longer in the list.
type removeOneLock struct{ Set[int] }

func (s *removeOneLock) Remove(key int) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	if c.holds(key) {
		p.next = c.next
	}
	lin.Here()
	return c.holds(key)
}
