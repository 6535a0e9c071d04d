package optimistic

import "github.com/linpoint/linpoint/harness/lin"

// disposesNode frees a node that it has removed, as the lock-coupling list may. Here
// the node is still shared. The garbage collector makes that harmless, so only the
// rule of ownership objects.
type disposesNode struct{ Set[int] }

func (s *disposesNode) Remove(key int) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	removed := p.unlink(c, key)
	if removed {
		lin.Dispose(c)
	}
	return removed
}
