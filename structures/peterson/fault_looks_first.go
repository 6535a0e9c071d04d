package peterson

// looksFirst skips the contest if the other side does not want the lock, but looks
// before it has said that it wants the lock itself.
type looksFirst struct{ counter }

func (c *looksFirst) Lock1() {
	if c.sides[0].wants.Load() {
		c.counter.Lock1()
		return
	}
	c.sides[1].wants.Store(true)
	*c.enter(1)++
}
