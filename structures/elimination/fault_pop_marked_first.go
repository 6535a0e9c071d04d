package elimination

import "github.com/linpoint/linpoint/harness/lin"

// popMarkedFirst marks the two operations of a collision in the wrong order, so that the pop
// would come before the push whose value it returns.
type popMarkedFirst struct{ eager[int] }

func (s *popMarkedFirst) Push(v int) {
	p := pushOf(v)
	if s.place(p) {
		q := s.partner(p)
		if !s.withdraw(p) {
			return
		}
		if q != nil && s.loc[q.role.id].info.CompareAndSwap(q, p) {
			lin.Helped(q.op, p.op)
			return
		}
	}
	s.push(p)
}
