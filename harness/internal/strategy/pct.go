package strategy

import "github.com/linpoint/linpoint/harness/internal/sched"

// pct runs the enabled thread of highest priority, and at a few random steps demotes the
// thread that is running (Burckhardt and others, "A Randomized Scheduler with Probabilistic
// Guarantees of Finding Bugs"). With n threads and k steps, it finds a fault that needs d
// constraints on the order with a chance of at least 1/(n·k^(d-1)).
//
//nolint:misspell // the paper's title
type pct struct {
	dice
	priorities [64]int // drawn when first needed; a demoted thread's is negative
	changes    [3]int
}

// PCT returns the strategy of probabilistic concurrency testing, for d from 2 to 4.
func PCT(seed uint64) Strategy {
	p := &pct{dice: newDice(seed)}
	p.Next(nil)
	return p
}

func (p *pct) Next(log []sched.Event) bool {
	p.length, p.priorities, p.changes = max(p.length, len(log)), [64]int{}, [3]int{}
	for i := range 1 + p.draw(len(p.changes)) {
		p.changes[i] = 1 + p.draw(p.length)
	}
	return true
}

func (p *pct) Choose(c *sched.Choice) int {
	best := -1
	for _, step := range p.changes {
		if step == len(c.Log) {
			p.priorities[c.Running] = -step
		}
	}
	for thread := range c.Enabled.All() {
		if p.priorities[thread] == 0 {
			p.priorities[thread] = 1 + p.draw(1<<30)
		}
		if best < 0 || p.priorities[thread] > p.priorities[best] {
			best = thread
		}
	}
	return best
}
