package strategy

import "github.com/linpoint/linpoint/harness/internal/sched"

// bounded tries every schedule with at most one pre-emption, then with at most two, and so
// on, depth first (Musuvathi and Qadeer, "Iterative Context Bounding for Systematic Testing
// of Multithreaded Programs").
type bounded struct {
	bound, last int
	path        []fork
	held        bool   // the bound has kept some schedule out
	focus       *Focus // may be nil
	coverage    Coverage
}

// A fork is one step of the schedule in hand.
type fork struct {
	enabled, untried sched.Set
	running, chosen  int
	preemptions      int // before it
	alternatives
}

// Bounded returns the strategy that goes from one bound to another. With a bound that no
// schedule reaches, it is plain enumeration.
func Bounded(first, last int) Strategy { return &bounded{bound: first, last: last} }

func (b *bounded) Coverage() Coverage { return b.coverage }

func (b *bounded) Pick(c *sched.Choice, n int) int {
	if step := len(c.Log) - 1; step < len(b.path) {
		return b.path[step].pick(n)
	}
	return 0
}

func (b *bounded) Choose(c *sched.Choice) int {
	step := len(c.Log)
	if b.coverage.Diverged > 0 {
		return c.Enabled.Prefer(c.Running)
	}
	if step < len(b.path) {
		if b.path[step].enabled != c.Enabled {
			b.coverage.Diverged = step + 1
		}
		return c.Enabled.Prefer(b.path[step].chosen)
	}
	f := fork{enabled: c.Enabled, running: c.Running, chosen: c.Enabled.Prefer(c.Running)}
	if step > 0 {
		before := &b.path[step-1]
		if f.preemptions = before.preemptions; before.chosen != before.running && before.enabled.Has(before.running) {
			f.preemptions++
		}
	}
	if f.untried = c.Enabled &^ sched.Only(f.chosen); f.untried != 0 && f.chosen == c.Running && f.preemptions == b.bound {
		f.untried, b.held = 0, true
	} else if f.chosen == c.Running && !b.focus.allows(c) {
		f.untried = 0
	}
	b.path = append(b.path, f)
	return f.chosen
}

func (b *bounded) Next(log []sched.Event) bool {
	if len(log) < len(b.path) && b.coverage.Diverged == 0 {
		b.coverage.Diverged = len(log) + 1
	}
	if b.coverage.Diverged > 0 {
		return false
	}
	b.focus.learn(log)
	for n := len(b.path); n > 0; n-- {
		if f := &b.path[n-1]; f.advance() {
			b.path = b.path[:n]
			return true
		} else if f.untried != 0 {
			f.chosen, f.untried, b.path = f.untried.First(), f.untried&(f.untried-1), b.path[:n]
			return true
		}
	}
	if b.focus == nil {
		b.coverage = Coverage{Bounds: b.bound + 1, Exhausted: !b.held}
	}
	more := b.held && b.bound < b.last
	b.path, b.bound, b.held = b.path[:0], b.bound+1, false
	return more
}
