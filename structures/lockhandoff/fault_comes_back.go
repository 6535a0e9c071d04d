package lockhandoff

// comesBack is a child that takes the lock once more after its last turn, by which time it has
// given up its right to it. Here it does so before the parent can free the lock.
type comesBack struct{ Pool }

func (p *comesBack) Work() {
	if t := p.claim(); t != nil {
		t.run(func(l *block) bool {
			if l.double() {
				return true
			}
			l.mu.Lock()
			defer l.mu.Unlock()
			return l.more
		})
	}
}
