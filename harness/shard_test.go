package harness_test

import (
	"fmt"
	stdsync "sync"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
)

// A diarist tells which arguments each of its instances was given.
type diarist struct {
	n     atomic.Int64
	calls []int64
}

func (d *diarist) Add(n int64) int64 {
	d.calls = append(d.calls, n)
	return d.n.Add(n)
}

func TestShardsShareOutTheListedScenarios(t *testing.T) {
	var scenarios []harness.Scenario
	for n := range 5 {
		call := []harness.Call{harness.Do("Add", n)}
		scenarios = append(scenarios, harness.Scenario{Threads: [][]harness.Call{call, call}})
	}
	const shards = 6
	var owners stdsync.Map
	for index := 1; index <= shards; index++ {
		r, err := harness.NewSubject("", func() *diarist { return new(diarist) }, harness.Scenarios(scenarios...), harness.Shard(index, shards),
			harness.Invariant(func(d *diarist) error {
				if owner, _ := owners.LoadOrStore(d.calls[0], index); owner != index {
					return fmt.Errorf("it is shard %v's too", owner)
				}
				return nil
			})).Run(t.Context(), harness.Explore)
		if empty := index > len(scenarios); err != nil || r.EmptyShard != empty || r.Exhaustive == empty || (r.Verdict == harness.Pass) == empty {
			t.Error(index, r, err)
		}
	}
	for n := range scenarios {
		if _, run := owners.Load(int64(n)); !run {
			t.Errorf("no shard ran scenario %d", n)
		}
	}
}

func TestShardFromTheEnvironment(t *testing.T) {
	subject := harness.NewSubject("", func() *retrying { return new(retrying) }, harness.Threads(2), harness.Ops(1))
	scenarios := map[string]int{}
	for _, text := range []string{"1/1", "1/2", "2/2", "0/2", "3/2", "1/2x", "half"} {
		t.Setenv("LINPOINT_SHARD", text)
		if r, err := subject.Run(t.Context(), harness.Explore); err == nil {
			scenarios[text] = r.Scenarios
		}
	}
	if len(scenarios) != 3 || scenarios["1/2"] == 0 || scenarios["1/2"]+scenarios["2/2"] != scenarios["1/1"] {
		t.Error(scenarios)
	}
}
