package lockhandoff

// writesAfterRelease is a child that counts a turn of its own after it has released the task's
// lock. No result changes, but the task is no longer the child's to touch.
type writesAfterRelease struct{ Pool }

func (p *writesAfterRelease) Work() {
	if t := p.claim(); t != nil {
		t.run((*block).double)
		t.turns++
	}
}
