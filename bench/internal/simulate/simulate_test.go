package simulate

import (
	"fmt"
	"testing"

	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

// These are long enough for every parallel and hierarchical path of the engines. A pass is
// certified by its witness, and a violation by its core.
func TestLongHistoriesAreDecided(t *testing.T) {
	workloads := []Workload{
		{Model: "register", Ops: 5000, Threads: 12, Values: 5},
		{Model: "register", Ops: 50_000, Threads: 10, Crashed: 0.001},
		{Model: "set", Ops: 50_000, Threads: 16, Values: 16},
	}
	for _, model := range []string{"stack", "queue", "priority-queue"} {
		workloads = append(workloads,
			Workload{Model: model, Ops: 60_000, Threads: 32, Peeks: 0.2},
			Workload{Model: model, Ops: 10_000, Threads: 8, Peeks: 0.1, Crashed: 0.002})
	}
	for _, w := range workloads {
		for w.Seed = range 2 {
			t.Run(fmt.Sprint(w), func(t *testing.T) {
				model, _ := models.Named(w.Model)
				for wrong, want := range map[int]check.Verdict{0: check.Linearisable, 200: check.Violation} {
					w.Wrong = wrong
					got, err := check.History(t.Context(), model, History(w.Generate()), check.Options{})
					if err != nil || got.Verdict != want || got.Core != nil && got.Core.History.Len() > 30 {
						t.Fatalf("with %d wrong: got %s (%s), %v", wrong, got.Verdict, got.Message, err)
					}
				}
			})
		}
	}
}

func TestRepeatedValuesAreDecided(t *testing.T) {
	for _, model := range []*models.Model{models.Stack(), models.Queue()} {
		for wrong, want := range map[int]check.Verdict{0: check.Linearisable, 40: check.Violation} {
			h := History(Workload{Model: model.Name(), Ops: 1000, Threads: 4, Values: 3, Wrong: wrong}.Generate())
			if got, err := check.History(t.Context(), model, h, check.Options{}); err != nil || got.Verdict != want {
				t.Errorf("%s with %d wrong: got %s, %v", model.Name(), wrong, got.Verdict, err)
			}
		}
	}
}
