package gcd

// peeks looks at the pair on offer before it has claimed it. No result changes, but the pair is
// hidden from a thread that is not one of its two.
type peeks struct{ List }

func (l *peeks) Help() {
	if x := l.offer.Load(); x != nil {
		x.done.Load()
	}
	l.List.Help()
}
