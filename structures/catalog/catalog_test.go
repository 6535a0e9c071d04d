package catalog_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
)

func ExampleNamed() {
	subject, err := catalog.Named("treiber/store-not-cas")
	fmt.Println(subject.Model().Name(), subject.Expect(), err)
	// Output: stack not-linearisable <nil>
}

func each(t *testing.T, faults bool, test func(*testing.T, harness.Subject)) {
	for _, s := range catalog.All() {
		if (s.Expect() != "") == faults {
			t.Run(s.Name(), func(t *testing.T) {
				t.Parallel()
				test(t, s)
			})
		}
	}
}

func TestCorrectSubjectsSurviveRealThreads(t *testing.T) {
	each(t, false, func(t *testing.T, s harness.Subject) {
		r, err := s.Run(t.Context(), harness.Stress, harness.Seed(1), harness.Executions(10_000))
		if err != nil || r.Verdict == harness.Fail || len(r.Checked) != 2 {
			t.Fatal(r, err)
		}
	})
}

func TestCorrectSubjectsPassWithEverythingExercised(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	each(t, false, func(t *testing.T, s harness.Subject) {
		r, err := s.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(60_000))
		if err != nil || r.Verdict != harness.Pass || len(r.Checked) != 3 || len(r.Notes) > 0 {
			t.Fatal(r, err)
		}
		for _, c := range r.Coverage {
			if strings.HasPrefix(c.Name, "at ") && c.Disturbed == 0 {
				t.Errorf("the stability of %s was never tested", c.Name)
			}
		}
	})
}

func TestSmallScenariosAreExhausted(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	for _, name := range []string{"treiber", "lock-coupling", "rdcss"} {
		s, _ := catalog.Named(name)
		r, err := s.Run(t.Context(), harness.Explore, harness.Threads(2), harness.Ops(1), harness.Executions(100_000))
		if err != nil || !r.Exhaustive || len(r.Checked) != 3 {
			t.Error(r, err)
		}
	}
}

// shrunk has what each fault comes to with seed 1.
var shrunk = map[string]string{
	"treiber/store-not-cas":              "Push(1) ‖ Push(1); Pop(), Pop()",
	"treiber/no-retry":                   "Push(1); Pop() ‖ Push(1)",
	"treiber/stale-retry":                "Push(1); Pop() ‖ Pop()",
	"treiber/marked-at-load":             "Pop() ‖ Push(1)",
	"treiber/scrubs-node":                "Push(1), Pop()",
	"treiber/unstable-top":               "Push(1); Pop() ‖ Pop()",
	"lock-coupling/remove-one-lock":      "Add(0); Add(1) ‖ Remove(0); Remove(1)",
	"lock-coupling/locks-backwards":      "Add(1); Contains(2) ‖ Contains(2)",
	"lock-coupling/marked-at-head":       "Add(1), Add(2); Contains(2) ‖ Remove(2)",
	"lock-coupling/unlock-after-dispose": "Add(1), Remove(1)",
	"lock-coupling/unstable-head":        "Add(1); Remove(1) ‖ Remove(2)",
	"rdcss/control-read-first":           "RDCSS(0, 0, 1, 0, 1) ‖ WriteControl(0, 1), CAS(1, 0, 0); RDCSS(0, 0, 1, 0, 0)",
	"rdcss/read-waits":                   "RDCSS(0, 0, 0, 0, 0) ‖ Read(0)",
	"rdcss/marked-at-final-cas":          "RDCSS(0, 0, 1, 0, 1) ‖ WriteControl(0, 1); Read(1)",
	"rdcss/read-rewrites":                "Read(0)",
	"rdcss/unstable-placed":              "RDCSS(0, 0, 0, 0, 0) ‖ Read(0)",
	"mcas/read-ignores-status":           "MCAS([[0,0,1],[1,0,1]]) ‖ MCAS([[0,0,1]]), Read(1)",
	"mcas/published-point":               "MCAS([[1,0,1]]), MCAS([[0,0,1]]) ‖ MCAS([[1,1,0],[0,0,1]])",
	"mcas/read-rewrites":                 "Read(0)",
	"mcas/unstable-mismatch":             "MCAS([[1,0,1]]) ‖ MCAS([[1,1,0]])",
}

func TestEachFaultIsCaughtShrunkAndReplayed(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	each(t, true, func(t *testing.T, s harness.Subject) {
		r, err := s.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(500_000), harness.SaveIn(t.TempDir()))
		if err != nil || r.Verdict != harness.Fail || r.Failure.Kind != s.Expect() {
			t.Fatal(r, err)
		}
		if message := r.Failure.Findings[0].Message; strings.Contains(s.Name(), "/unstable-") && !strings.HasPrefix(message, "stability:") {
			t.Errorf("caught by another rule: %s", message)
		}
		if want := shrunk[s.Name()]; r.Failure.Scenario != want || r.Failure.Preemptions != strings.Count(want, "‖") {
			t.Errorf("want %s, got %v", want, r)
		}
		again, err := harness.Replay(t.Context(), r.Failure.Replay, catalog.Named)
		if err != nil || again.Failure == nil || again.Failure.String() != r.Failure.String() {
			t.Errorf("found %v\nreplayed %v, %v", r, again, err)
		}
	})
}
