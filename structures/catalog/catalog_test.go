package catalog_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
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

// unmarked has the correct subjects that the points judge has nothing to say about.
var unmarked = []string{"herlihy-wing-queue", "counter", "hash-set"}

// exclusive has, by subject, the assertions during which no other thread can change shared state.
var exclusive = map[string][]string{
	"blocking-stack": {"at push.locked", "at push.linked", "at pop.locked", "at pop.unlinked"},
}

// requireJudges fails unless each judge that applies to a subject gave verdicts. There may be others.
func requireJudges(t *testing.T, s harness.Subject, r harness.Result) {
	t.Helper()
	for judge, applies := range map[harness.Judge]bool{
		harness.HistoryJudge:     true,
		harness.PointsJudge:      !slices.Contains(unmarked, s.Name()),
		harness.AnnotationsJudge: s.Annotated() && r.Mode == harness.Explore,
	} {
		if applies && !slices.ContainsFunc(r.Checked, func(c harness.Tally) bool { return c.Judge == judge && c.Held > 0 }) {
			t.Errorf("the %s judge checked nothing\n%v", judge, r)
		}
	}
}

// Subjects take turns here, since stress needs the processors to itself.
func TestCorrectSubjectsSurviveRealThreads(t *testing.T) {
	executions := 4000
	if testing.Short() { // as under the race detector
		executions = 1000
	}
	for _, s := range catalog.All() {
		if s.Expect() != "" {
			continue
		}
		t.Run(s.Name(), func(t *testing.T) {
			r, err := s.Run(t.Context(), harness.Stress, harness.Seed(1), harness.Executions(executions))
			if err != nil || r.Verdict == harness.Fail {
				t.Fatal(r, err)
			}
			requireJudges(t, s, r)
		})
	}
}

func TestCorrectSubjectsPassWithEverythingExercised(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	each(t, false, func(t *testing.T, s harness.Subject) {
		var gaps []string
		for _, executions := range []int{12_000, 100_000} { // the first is enough for most
			r, err := s.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(executions))
			if err != nil || r.Verdict != harness.Pass {
				t.Fatal(r, err)
			}
			requireJudges(t, s, r)
			if gaps = unexercised(r); len(gaps) == 0 {
				return
			}
		}
		t.Error(strings.Join(gaps, "\n"))
	})
}

// unexercised lists what a run left unchecked.
func unexercised(r harness.Result) []string {
	gaps := r.Notes
	for _, c := range r.Coverage {
		if strings.HasPrefix(c.Name, "at ") && c.Disturbed == 0 && !slices.Contains(exclusive[r.Subject], c.Name) {
			gaps = append(gaps, "the stability of "+c.Name+" was never tested")
		}
	}
	return gaps
}

func TestSmallScenariosAreExhausted(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	for _, name := range []string{"treiber", "lock-coupling", "rdcss", "mcas"} {
		s, _ := catalog.Named(name)
		r, err := s.Run(t.Context(), harness.Explore, harness.Threads(2), harness.Ops(1), harness.Executions(100_000))
		if err != nil || !r.Exhaustive {
			t.Error(r, err)
		}
		requireJudges(t, s, r)
	}
}

// shrunk returns what a fault comes to with seed 1. Each structure has a file with a line for
// each of its faults: the name, the pre-emptions and the scenario.
func shrunk(t *testing.T, subject string) string {
	structure, fault, _ := strings.Cut(subject, "/")
	text, err := os.ReadFile(filepath.Join("testdata", structure+".tsv"))
	if err != nil {
		t.Error(err)
	}
	for line := range strings.Lines(string(text)) {
		if rest, found := strings.CutPrefix(line, fault+"\t"); found {
			return strings.TrimSpace(rest)
		}
	}
	return ""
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
		if got, want := fmt.Sprint(r.Failure.Preemptions, "\t", r.Failure.Scenario), shrunk(t, s.Name()); got != want {
			t.Errorf("want %q, got %q\n%v", want, got, r)
		}
		again, err := harness.Replay(t.Context(), r.Failure.Replay, catalog.Named)
		if err != nil || again.Failure == nil || again.Failure.String() != r.Failure.String() {
			t.Errorf("found %v\nreplayed %v, %v", r, again, err)
		}
	})
}
