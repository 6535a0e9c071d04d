package harness_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
)

// A busyCounter has many schedules, since its operations write one word over and over.
type busyCounter struct{ n, noise atomic.Int64 }

func (c *busyCounter) Next() int64 {
	n := c.n.Add(1)
	for range 7 {
		c.noise.Add(1)
	}
	return n
}

func TestAScenarioGoesOnFromWhereItsTurnEnded(t *testing.T) {
	once := []harness.Call{harness.Do("Next")}
	r := run(t, harness.Explore, zero[busyCounter], harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{once, once}}),
		harness.Schedules(harness.Exhaustive), harness.Executions(20_000))
	// There are 2 orders of the writes to n, and 14!/(7!·7!) of those to noise. In two of all these, one
	// operation may also return before the other is called. That takes three turns.
	const schedules, histories = 2*3432 + 2, 4
	if !r.Exhaustive || r.Executions != schedules || r.Histories != histories {
		t.Errorf("want %d schedules and %d histories, got %v", schedules, histories, r)
	}
}
