// Package strategy has the ways to choose the schedules of one scenario.
package strategy

import (
	"math/rand/v2"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Strategy gives one schedule after another.
type Strategy interface {
	sched.Strategy
	// Next is called after each execution, with its log. It reports whether there is
	// another schedule to try.
	Next(log []sched.Event) bool
	// Coverage says what the schedules so far amount to.
	Coverage() Coverage
}

// A Coverage says which schedules have all been tried.
type Coverage struct {
	// Bounds is one more than the largest number of pre-emptions for which they all have.
	Bounds int
	// Exhausted says that every schedule has, or one that differs only in the order of
	// independent steps.
	Exhausted bool
	// Diverged, if not 0, is the number of a step that did not come as it had before.
	Diverged int
}

// dice are what the random strategies share.
type dice struct {
	rand   rand.PCG
	length int // of the last execution, in steps
}

func newDice(seed uint64) (d dice) {
	d.rand.Seed(seed, 0)
	d.length = 8
	return d
}

func (d *dice) draw(n int) int { return int(d.rand.Uint64() >> 32 * uint64(n) >> 32) }

// Pick implements Strategy.
func (d *dice) Pick(_ *sched.Choice, n int) int { return d.draw(n) }

// Coverage implements Strategy.
func (*dice) Coverage() Coverage { return Coverage{} }

// alternatives are those of one step, which the depth-first strategies take in turn.
type alternatives struct{ count, taken int }

func (a *alternatives) pick(n int) int {
	a.count = n
	return min(a.taken, n-1)
}

// advance reports whether there is another to take. If not, it starts afresh.
func (a *alternatives) advance() bool {
	if a.taken++; a.taken >= a.count {
		*a = alternatives{}
	}
	return a.taken > 0
}
