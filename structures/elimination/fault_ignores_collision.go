package elimination

// ignoresCollision does not look at whether its withdrawal worked. When a pop has taken
// its value, it goes on to push the value a second time.
type ignoresCollision struct{ eager[int] }

func (s *ignoresCollision) Push(v int) {
	p := pushOf(v)
	if s.place(p) {
		s.partner(p)
		s.withdraw(p)
	}
	s.push(pushOf(v))
}
