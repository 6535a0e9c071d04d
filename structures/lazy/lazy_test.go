package lazy

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

func TestContainsDoesNotWaitForStalledThreads(t *testing.T) {
	s := New[int]()
	s.Add(1)
	s.Add(2)
	s.head.lock.Lock()
	_, c := s.locate(2)
	c.marked.Store(true) // every lock is now held, and 2 is half removed
	if !s.Contains(1) || s.Contains(2) || s.Contains(3) {
		t.Error("the set is not {1}")
	}
}

// The lookup can give false only between the other thread's two operations, where it
// may have no step of its own.
func TestALookupIsLinearisedByARemoval(t *testing.T) {
	scenario := harness.Scenarios(harness.Scenario{
		Before:  []harness.Call{harness.Do("Add", 1)},
		Threads: [][]harness.Call{{harness.Do("Contains", 1)}, {harness.Do("Remove", 1), harness.Do("Add", 1)}},
	})
	limits := []harness.Option{scenario, harness.Model(models.Set()), harness.Seed(1), harness.Executions(20_000)}
	r, err := harness.NewSubject("", New[int], limits...).Run(t.Context(), harness.Explore)
	if err != nil || !r.Exhaustive || r.Counts["helped lookups"] == 0 {
		t.Error(r, err)
	}
	r, err = harness.NewSubject("", func() *unhelped { return new(unhelped) }, limits...).Run(t.Context(), harness.Explore)
	if err != nil || r.Verdict != harness.Fail || r.Failure.Kind != harness.WrongPoint {
		t.Error(r, err)
	}
}
