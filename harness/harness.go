// Package harness tests concurrent data structures for linearisability.
//
// A whole test is one line:
//
//	func TestQueue(t *testing.T) { harness.Check(t, NewQueue) }
//
// The structure under test is the subject. A scenario is some calls of its
// methods: a prefix on one thread, then several threads at once, then a suffix.
// An execution is one run of a scenario on a new instance, either on real threads
// (stress) or under a scheduler that picks the order of steps (exploration). The
// scheduler sees only what uses the drop-in packages harness/atomic and
// harness/sync.
//
// Up to three judges look at each execution. The history judge asks whether any
// legal order explains the calls and results. The points judge asks whether the
// order claimed by the subject's marks does; see package lin. The annotations
// judge asks whether every step obeys an RGSep proof; see [Annotations].
//
// These are checks on the executions that were run, and not proofs.
package harness

import (
	"fmt"
	"strings"
	"testing"
)

// Check tests the structure that newSubject makes, and fails t with a report if
// it finds a fault.
//
// It calls the exported methods of T concurrently, with generated arguments. With
// no [Model], the specification is T itself, run on one goroutine. It stresses
// the subject, and if the subject uses the drop-in packages, spends the second
// half of the [Budget] exploring it. If it cannot tell, as when the machine is
// too busy for threads to overlap, it skips t and says why.
func Check[T any](t testing.TB, newSubject func() T, options ...Option) {
	t.Helper()
	subject := NewSubject("", newSubject, options...)
	results, err := subject.check(t)
	if err != nil {
		if len(results) > 0 && results[0].Verdict == Fail {
			err = fmt.Errorf("%v\n%w", results[0], err)
		}
		t.Fatalf("linpoint: %v", err)
		return
	}
	var lines []string
	for _, r := range results {
		lines = append(lines, r.String())
	}
	report := "linpoint: " + strings.Join(lines, "\n")

	worst := Gravest(results...)
	if worst.Verdict == Fail {
		report = fmt.Sprintf("linpoint: %v\nTo run the same scenarios again, add harness.Seed(%d) or set %s=%[2]d.", worst, worst.Seed, seedVariable)
	}
	last := results[len(results)-1]
	decided := last.Verdict == Pass || results[0].Verdict == Pass && !subject.Annotated()
	switch expected := subject.Expect(); {
	case worst.Verdict == Fail && worst.Failure.Kind == expected:
		t.Log(report)
	case worst.Verdict == Fail && expected != "":
		t.Fatalf("%s\nThe expected failure was %s.", report, expected)
	case worst.Verdict == Fail:
		t.Fatal(report)
	case !decided:
		t.Skip(report)
	case expected != "":
		t.Fatalf("%s\nThe expected failure, %s, was not found.", report, expected)
	default:
		t.Log(report)
	}
}

// check stresses the subject, and then explores it if there is anything to explore.
func (s Subject) check(t testing.TB) ([]Result, error) {
	config, err := s.configure(nil)
	if err != nil {
		return nil, err
	}
	config.shareBudget = true
	stress, err := s.run(t.Context(), Stress, config)
	if err != nil || !stress.controllable && !s.Annotated() {
		return []Result{stress}, err
	}
	if stress.Verdict == Fail && stress.Failure.Kind.gravity() > NotLinearisable.gravity() {
		return []Result{stress}, nil
	}
	config.budget /= 2
	config.shareBudget = false
	explore, err := s.run(t.Context(), Explore, config)
	return []Result{stress, explore}, err
}
