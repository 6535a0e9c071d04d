package sched

import (
	"math/rand/v2"
	"slices"
)

// Random is a seeded random strategy.
//
// Most faults need one or two pre-emptions at exactly the right steps, and then
// long undisturbed runs, which switching at every other step almost never gives.
// So most executions pre-empt at just one or two steps, drawn evenly from the
// length of the last execution. The rest pre-empt at a rate that is drawn too.
// An execution that runs long goes over to a rate, so that in the end every
// enabled thread runs.
type Random struct {
	rand    rand.PCG
	mask    uint64 // at a rate, pre-empt when these bits of a draw are zero
	at      [2]int // otherwise, at these choices
	patient int    // choices left before going over to the rate
	choices int
}

// Seed starts a new execution.
func (r *Random) Seed(seed uint64) {
	length := max(r.choices, 4)
	r.rand.Seed(seed, 0)
	r.mask, r.choices, r.patient = 1<<(1+r.rand.Uint64()%4)-1, 0, 0
	if style := r.rand.Uint64() % 4; style > 0 {
		r.at, r.patient = [2]int{r.draw(length), -1}, 2*length+50
		if style == 1 {
			r.at[1] = r.at[0] + 1 + r.draw(length)
		}
	}
}

func (r *Random) draw(n int) int { return int(r.rand.Uint64() >> 1 % uint64(n)) }

// Next implements Strategy.
func (r *Random) Next(running int, enabled []int) int {
	at, choice := slices.Index(enabled, running), r.choices
	r.choices++
	switch {
	case at < 0:
		return enabled[r.draw(len(enabled))]
	case choice < r.patient && choice != r.at[0] && choice != r.at[1],
		choice >= r.patient && r.rand.Uint64()&r.mask != 0:
		return running
	}
	return enabled[(at+1+r.draw(len(enabled)-1))%len(enabled)]
}
