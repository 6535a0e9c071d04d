// Package harness tests concurrent data structures for linearisability.
//
// A whole test is one line:
//
//	func TestQueue(t *testing.T) { harness.Check(t, NewQueue) }
//
// The structure under test is the subject. A scenario is some calls of its
// methods: a prefix on one thread, then several threads at once, then a suffix.
// An execution is one run of a scenario on a new instance, either on real threads
// (stress) or under a scheduler that picks the order of steps (exploration). Under
// "linpoint test" the scheduler sees unmodified code. Under "go test" it sees only
// what uses the drop-in packages harness/atomic and harness/sync.
//
// Up to four judges look at each execution. The history judge asks whether any
// legal order explains the calls and results. The points judge asks whether the
// order claimed by the subject's marks does; see package lin. The annotations
// judge asks whether every step obeys an RGSep proof; see [Annotations]. The
// memory judge asks whether a node is used after it is freed, freed twice or
// leaked; see package memory.
//
// These are checks on the executions that were run, and not proofs.
package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/saved"
)

// Check tests the structure that newSubject makes, and fails t with a report if
// it finds a fault.
//
// It calls the exported methods of T concurrently, with generated arguments. With
// no [Model], the specification is T itself, run on one goroutine. It stresses
// the subject, and if the subject uses the drop-in packages, spends the second
// half of the [Budget] exploring it. Under "linpoint test" it explores any
// subject, for the whole budget. If it cannot tell, as when the machine is
// too busy for threads to overlap, it skips t and says why.
//
// A failure is shrunk, and saved under testdata, where it is run first from then on.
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
		report = fmt.Sprintf("linpoint: %v\n%s", worst, howToRepeat(t, worst))
	}
	last := results[len(results)-1]
	// Real threads seldom meet a fault of memory, so their word is not enough for a subject with a pool.
	pooled := slices.ContainsFunc(results[0].Checked, func(t Tally) bool { return t.Judge == MemoryJudge })
	decided := last.Verdict == Pass || results[0].Verdict == Pass && !subject.Annotated() && !pooled && !rewritten
	switch expected := subject.Expect(); {
	case worst.Verdict == Fail && worst.Failure.Kind == expected:
		t.Log(report)
	case worst.Verdict == Fail && expected != "":
		t.Fatalf("%s\nThe expected failure was %s.", report, expected)
	case worst.Verdict == Fail:
		t.Fatal(report)
	case last.EmptyShard:
		t.Log(report)
	case !decided:
		t.Skip(report)
	case expected != "":
		t.Fatalf("%s\nThe expected failure, %s, was not found.", report, expected)
	default:
		t.Log(report)
	}
}

func howToRepeat(t testing.TB, r Result) string {
	if r.Failure.Replay == "" {
		return fmt.Sprintf("To run the same scenarios again, add harness.Seed(%d) or set %s=%[1]d.", r.Seed, seedVariable)
	}
	names := strings.Split(t.Name(), "/")
	for i, name := range names {
		names[i] = "^" + regexp.QuoteMeta(name) + "$"
	}
	command := "go"
	if rewritten {
		command = "linpoint"
	}
	return fmt.Sprintf("This is saved in %s, and is run first from now on. To repeat it:\n  %s test -run '%s'",
		r.Failure.Replay, command, strings.ReplaceAll(strings.Join(names, "/"), "'", `'\''`))
}

// check runs the saved failures, stresses the subject, and then explores it if there is
// anything to explore.
func (s Subject) check(t testing.TB) ([]Result, error) {
	t.Helper()
	s.options = append([]Option{SaveIn(filepath.Join("testdata", "linpoint", saved.FolderOf(t.Name())))}, s.options...)
	config, err := s.configure(nil)
	if err != nil {
		return nil, err
	}
	config.underTest = true
	if again, err := s.checkSaved(t, *config); err != nil || again.Verdict == Fail {
		return []Result{again}, err
	}

	if rewritten {
		return s.exploreFirst(t.Context(), config)
	}

	// A fault in the code that has its trace leaves exploration nothing to add.
	stressing := *config
	stressing.shareBudget = true
	stress, err := s.run(t.Context(), Stress, &stressing)
	if err != nil || !stress.controllable && !s.Annotated() || stress.Verdict == Fail && rig.Kind(stress.Failure.Kind).InCode() {
		return []Result{stress}, err
	}
	config.budget /= 2
	explore, err := s.run(t.Context(), Explore, config)
	return []Result{stress, explore}, err
}

// exploreFirst gives rewritten code's whole budget to the scheduler. Real threads would add
// nothing, and a race on a map would end the process, so they run only if it did not see everything.
func (s Subject) exploreFirst(ctx context.Context, c *config) ([]Result, error) {
	explore, err := s.run(ctx, Explore, c)
	if err != nil || explore.Verdict == Fail || explore.Verdict == Pass && !explore.partial {
		return []Result{explore}, err
	}
	c.budget /= 2
	stress, err := s.run(ctx, Stress, c)
	return []Result{stress, explore}, err
}

// checkSaved returns the first saved failure that still fails. Where a schedule no longer
// fits, as after a fix, other schedules of its scenario are tried.
func (s Subject) checkSaved(t testing.TB, c config) (Result, error) {
	t.Helper()
	entries, _ := os.ReadDir(c.folder) // usually there is no such folder
	c.budget = cmp.Or(c.budget, defaultBudget) / 10
	for _, entry := range entries {
		path := filepath.Join(c.folder, entry.Name())
		if filepath.Ext(path) != ".json" {
			continue
		}
		file, err := saved.Read(path)
		if err != nil {
			return Result{}, err
		} else if file.Subject != s.name {
			t.Logf("linpoint: %s was not run, since it is a failure of %q", path, file.Subject)
			continue
		}
		r, err := s.replay(t.Context(), &c, path, file)
		if m, isMisfit := errors.AsType[misfit](err); isMisfit {
			t.Log("linpoint:", err)
			if r, err = (Result{}), nil; m.scenario != nil {
				narrow := c
				narrow.only = m.scenario
				r, err = s.run(t.Context(), Explore, &narrow)
			}
		}
		if err != nil || r.Verdict == Fail {
			return r, err
		}
	}
	return Result{}, nil
}
