package harness_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A repeater has the checker decide a formula twice, in circumstances that differ in one thing.
type repeater struct{ n atomic.Int64 }

func (r *repeater) Show(values []int) int64 {
	for _, v := range values {
		lin.At("one", v)
	}
	return r.n.Load()
}

func (r *repeater) Relabel() int64 {
	lin.At("one", 1)
	lin.At("two", 1)
	return r.n.Load()
}

func (r *repeater) Given(int) int64 {
	lin.At("given")
	return r.n.Load()
}

func (r *repeater) Guess() int64 {
	n := r.n.Load()
	right, wrong := lin.Prophecy(lin.Self()), lin.Prophecy(lin.Self())
	lin.At("guessed", right)
	lin.At("guessed", wrong)
	right.Confirm()
	return n
}

func (r *repeater) Store(values []int) int64 {
	for _, v := range values {
		r.n.Store(int64(v))
	}
	return r.n.Load()
}

const repeaterProof = `
invariant n |-> x * x < 3
action Raise: n |-> x ~> n |-> x + 1
action Reset: n |-> _ ~> n |-> 0
at one(v):     v = 1
at two(v):     v = 2
at given:      args = [1]
at guessed(g): g = true
`

func TestWhatHasHeldIsNotTakenToHoldInOtherCircumstances(t *testing.T) {
	alone := func(calls ...harness.Call) harness.Scenario {
		return harness.Scenario{Threads: [][]harness.Call{calls}}
	}
	for name, c := range map[string]struct {
		scenarios []harness.Scenario
		want      string
	}{
		"parameter":    {[]harness.Scenario{alone(harness.Do("Show", []int{1, 2}))}, "one(2) is false"},
		"label":        {[]harness.Scenario{alone(harness.Do("Relabel"))}, "two(1) is false"},
		"operation":    {[]harness.Scenario{alone(harness.Do("Given", 1), harness.Do("Given", 2))}, "given() is false"},
		"scenario":     {[]harness.Scenario{alone(harness.Do("Given", 1)), alone(harness.Do("Given", 2))}, "given() is false"},
		"prophecy":     {[]harness.Scenario{alone(harness.Do("Guess"))}, "guessed(false) is false"},
		"state before": {[]harness.Scenario{alone(harness.Do("Store", []int{1, 2, 0, 2}))}, "no action allows"},
		"state after":  {[]harness.Scenario{alone(harness.Do("Store", []int{1, 0, 2}))}, "no action allows"},
		"heap":         {[]harness.Scenario{alone(harness.Do("Store", []int{1, 2, 3}))}, "the invariant does not hold"},
	} {
		t.Run(name, func(t *testing.T) {
			r := run(t, harness.Explore, zero[repeater], proof(repeaterProof), harness.Scenarios(c.scenarios...), harness.Workers(1))
			wantFailure(t, r, harness.Annotation, c.want)
		})
	}
}
