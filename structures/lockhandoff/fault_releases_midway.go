package lockhandoff

// releasesMidway is a child that lets go of the lock between its two doublings, when the
// invariant does not hold. If the parent sets the numbers then, they end up unequal.
type releasesMidway struct{ Pool }

func (p *releasesMidway) Work() {
	if t := p.claim(); t != nil {
		t.run(func(l *block) bool {
			l.mu.Lock()
			l.x *= 2
			l.mu.Unlock()
			l.mu.Lock()
			defer l.mu.Unlock()
			l.y *= 2
			l.more = l.x <= limit
			return l.more
		})
	}
}
