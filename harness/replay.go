package harness

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/saved"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
)

// Replay repeats a saved failure, on the subject that find gives for the name in the file.
//
// A failure that has a schedule is repeated exactly, and passes if the subject takes the same
// steps and nothing is wrong with them. It is an error if the file no longer fits the subject,
// or if the subject is not deterministic. A failure from real threads alone is tried for the
// [Budget], and is unknown if it does not come back.
func Replay(ctx context.Context, path string, find func(name string) (Subject, error), options ...Option) (Result, error) {
	file, err := saved.Read(path)
	if err != nil {
		return Result{}, err
	}
	s, err := find(file.Subject)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w", path, err)
	}
	config, err := s.configure(options)
	if err != nil {
		return Result{}, err
	}
	return s.replay(ctx, config, path, file)
}

// A misfit is a saved failure that the subject cannot repeat.
type misfit struct {
	error
	// scenario is set if only the schedule is at fault.
	scenario *scenario.Scenario
}

func (s Subject) replay(ctx context.Context, c *config, path string, file *saved.File) (Result, error) {
	r, err := s.newSession(map[bool]Mode{true: Explore, false: Stress}[file.Controlled], c)
	if err != nil {
		return Result{}, err
	}
	stale := func(s *scenario.Scenario, err error) error {
		return misfit{fmt.Errorf("%s no longer fits the code: %w", path, err), s}
	}
	restored, schedule, err := file.Restore(r.generator.Methods)
	if err == nil && file.Annotated && r.rigging.Annotations == nil {
		err = errors.New("it was found with annotations, and the subject has none")
	}
	if err == nil && c.fixed == nil && !r.generator.Allows(restored) {
		err = errors.New("harness.OneThread or harness.Blocking rules its scenario out")
	}
	switch {
	case err != nil:
		return Result{}, stale(nil, err)
	case file.Rewritten != nil && !rewritten:
		return Result{}, misfit{fmt.Errorf(`%s can be repeated only by "linpoint test", which found it`, path), nil}
	case file.Rewritten == nil && rewritten:
		return Result{}, misfit{fmt.Errorf(`%s was not found by "linpoint test", so other schedules of its scenario are tried`, path), restored}
	}
	r.warmUp()
	one := rig.New(r.rigging, file.Controlled)
	defer one.Close()
	r.listed, r.sampling = []*scenario.Scenario{restored}, true

	job := rig.Job{Scenario: restored, Stages: []rig.Stage{{Seed: c.seed}}, Limit: c.executions, Stop: func() bool { return r.spent(ctx) }}
	var logs [][]sched.Event
	var report rig.Report
	if !file.Controlled {
		job.Enough = func(f *rig.Failure) bool { return f.Kind() == file.Kind }
		report = one.Do(job)
	}
	// The first run shows whether the subject starts goroutines, and the second that it is
	// deterministic.
	for run := 0; run < 2 && file.Controlled && report.Err == nil && !report.Abandoned; run++ {
		report = one.Do(rig.Job{Scenario: restored, Setting: file.Setting(), Stages: []rig.Stage{{Strategy: strategy.Replay(schedule), Annotated: file.Annotated, Traced: run > 0}}})
		logs = append(logs, slices.Clone(report.Log))
	}
	if len(logs) == 2 {
		if step := strategy.FirstDifference(logs[0], logs[1]); step > 0 {
			return Result{}, misfit{fmt.Errorf("%s cannot be repeated, because the subject is not deterministic: step %d was %q once, and %q another time",
				path, step, saved.Describe(logs[0], step), saved.Describe(logs[1], step)), restored}
		}
		if step := strategy.FirstDifference(schedule, logs[0]); step > 0 && report.Failure.Kind() != file.Kind {
			return Result{}, stale(restored, fmt.Errorf("step %d was %q, and is now %q", step, saved.Describe(schedule, step), saved.Describe(logs[0], step)))
		}
	}
	if r.take(job, report); r.err != nil {
		return Result{}, r.err
	}

	result := r.summary()
	switch {
	case r.failure != nil:
		result.Verdict, result.Failure = Fail, newFailure(s.name, r.failure)
		result.Failure.Replay = path
	case r.undecided != "":
		result.Verdict, result.Message = Unknown, r.undecided
	case !file.Controlled:
		result.Verdict, result.Message = Unknown, fmt.Sprintf("the failure did not come back in %d executions on real threads", result.Executions)
	}
	result.Elapsed = time.Since(r.start)
	return result, nil
}
