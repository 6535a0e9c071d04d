package lockhandoff

// freesEarly is a parent that frees the lock while its child is on offer, and only then waits for
// the child. Go's collector hides the harm, but the child has half of the right to the lock.
type freesEarly struct{ Pool }

func (p *freesEarly) Run(int) bool {
	l := newBlock()
	t, offered := p.fork(l)
	l.more = true
	equal := l.free()
	l.mu.Unlock()
	p.join(t, offered)
	return equal
}
