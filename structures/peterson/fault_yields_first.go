package peterson

// yieldsFirst makes itself the victim before it says that it wants the lock. In between,
// the other side can become the victim and walk in, and this one then follows it.
type yieldsFirst struct{ counter }

func (c *yieldsFirst) Lock1() {
	c.victim.Store(1)
	c.sides[1].wants.Store(true)
	*c.await(1)++
}
