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

func TestEachFaultIsCaughtAsListed(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	each(t, true, func(t *testing.T, s harness.Subject) {
		r, err := s.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(500_000))
		if err != nil || r.Verdict != harness.Fail || r.Failure.Kind != s.Expect() {
			t.Fatal(r, err)
		}
		if message := r.Failure.Findings[0].Message; strings.Contains(s.Name(), "/unstable-") && !strings.HasPrefix(message, "stability:") {
			t.Errorf("caught by another rule: %s", message)
		}
	})
}
