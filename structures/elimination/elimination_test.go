package elimination_test

import (
	"os"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/elimination"
	"github.com/linpoint/linpoint/structures/treiber"
)

func wantEliminations(t *testing.T, s harness.Subject, options ...harness.Option) {
	t.Helper()
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	r, err := s.Run(t.Context(), harness.Explore, append(options, harness.Seed(1))...)
	if err != nil || r.Verdict != harness.Pass || len(r.Checked) != 3 || r.Counts["eliminations"] == 0 {
		t.Fatal(r, err)
	}
}

func TestOperationsAreEliminated(t *testing.T) {
	wantEliminations(t, elimination.Subjects()[0], harness.Executions(2000))
}

// The subject is eager. A Stack comes to the collision layer only by losing a race.
func TestStackObeysTheSameProof(t *testing.T) {
	push, pop := harness.Do("Push", 1), harness.Do("Pop")
	contended := harness.Scenario{Before: []harness.Call{harness.Do("Push", 2)}, Threads: [][]harness.Call{{push, push}, {pop, pop}, {push, pop}, {pop, push}}}
	wantEliminations(t, harness.NewSubject("", elimination.New[int]),
		harness.Model(models.Stack()), harness.NonBlocking(), harness.Annotations(os.DirFS("."), "elimination.rgsep"), harness.Library("treiber", treiber.Annotations()),
		harness.Scenarios(contended), harness.Schedules(harness.Random), harness.Executions(5000))
}
