package strategy

import "github.com/linpoint/linpoint/harness/internal/sched"

// random is a random walk. Switching at every other step almost never lets one operation
// run whole inside another, which many faults need, so each execution draws its own rate.
type random struct {
	dice
	odds  int    // against a pre-emption
	focus *Focus // may be nil
}

// Random returns the strategy of a random walk.
func Random(seed uint64) Strategy { return (*Focus)(nil).Random(seed) }

func (r *random) Next(log []sched.Event) bool {
	r.focus.learn(log)
	r.odds = 2 << r.draw(4)
	return true
}

func (r *random) Choose(c *sched.Choice) int {
	others := c.Enabled &^ sched.Only(c.Running)
	if others == 0 || others != c.Enabled && (!r.focus.allows(c) || r.draw(r.odds) > 0) {
		return c.Running
	}
	return others.Nth(r.draw(others.Len()))
}
