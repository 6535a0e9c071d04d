package elimination

import "github.com/linpoint/linpoint/harness/lin"

// scrubsRole clears its descriptor's role when it is done, as if to use it again. No result
// changes, but the thread has only half of the role: others may still be reading it.
type scrubsRole struct{ eager[int] }

func (s *scrubsRole) Push(v int) {
	p := pushOf(v)
	if s.collide(p) == nil {
		s.push(p)
		lin.At("push.done")
		p.role.push = false
	}
}
