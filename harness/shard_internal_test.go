package harness

import (
	"sync/atomic"
	"testing"
)

func TestNoRandomScenarioIsInTwoShards(t *testing.T) {
	const shards = 3
	owners := map[string]int{}
	for index := 1; index <= shards; index++ {
		s := NewSubject("", func() *atomic.Int64 { return new(atomic.Int64) }, Seed(uint64(index)), Shard(index, shards), Methods("Add", "Load"))
		c, _ := s.configure(nil)
		r, err := s.newSession(Stress, c)
		if err != nil {
			t.Fatal(err)
		}
		next := r.plans()[0]
		for n := range 300 {
			job, _ := next(n)
			if owner := owners[job.Scenario.Key()]; owner != 0 && owner != index {
				t.Fatalf("shards %d and %d both have %s", owner, index, job.Scenario.Key())
			}
			owners[job.Scenario.Key()] = index
		}
	}
}
