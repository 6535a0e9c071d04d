package peterson

// keepsValue writes to the value after it has given it back. The lock itself is
// right, so only the proof objects.
type keepsValue struct{ counter }

func (c *keepsValue) Unlock1() {
	c.Unlock(1)
	c.value--
}
