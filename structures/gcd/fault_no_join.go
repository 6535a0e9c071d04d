package gcd

// noJoin takes the pair back as soon as its numbers are equal. The result is right, but the
// helper still has its half of the right to the pair, and may yet touch it.
type noJoin struct{ List }

func (l *noJoin) Take() (uint64, bool) { return l.take(func(*pair) {}) }
