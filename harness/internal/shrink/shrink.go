// Package shrink makes a failure as small as it can: the fewest operations, then the fewest
// that run at once, then the simplest arguments, and then the fewest pre-emptions.
package shrink

import (
	"context"
	"time"

	"github.com/linpoint/linpoint/harness/internal/race"
	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
)

// Effort is counted in executions, so that the result is the same on every machine. An
// execution with annotations counts for several. Only a very slow subject meets the limit of time.
const (
	effort        = 80_000
	perCandidate  = 1500
	annotatedCost = 4
	timeLimit     = 10 * time.Second
	// On real threads, a candidate that does not fail in this many executions is dropped.
	stressTries     = 3000
	stressTimeLimit = 2 * time.Second
)

type shrinker struct {
	ctx     context.Context
	rig     *rig.Rig
	allows  func(*scenario.Scenario) bool
	best    *rig.Failure
	left    int
	tried   map[string]bool
	setting sched.Setting
}

// Shrink returns a failure that is no larger and no less grave. If the subject can be
// controlled and fails under the scheduler, the failure has a schedule and a trace, wherever
// it was found.
func Shrink(ctx context.Context, config rig.Config, allows func(*scenario.Scenario) bool, f *rig.Failure, controllable bool) *rig.Failure {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	// That waiting does not help is known by now.
	config.Patience, config.Timeout = 0, min(config.Timeout, 500*time.Millisecond)
	s := &shrinker{ctx: ctx, rig: rig.New(config, true), allows: allows, best: f, left: effort, tried: map[string]bool{}}
	defer func() { s.rig.Close() }()

	// The accesses of a race become steps, which the trace can show.
	s.setting = sched.Setting{Seed: f.Setting.Seed, Racy: race.Sites(f.Setting.Racy, f.Races)}
	if controllable {
		found := s.try(f.Scenario, s.stage(s.bounded(2), 3*perCandidate), s.stage(strategy.PCT(1), perCandidate))
		if !found {
			s.setting = f.Setting
		}
	}
	if s.best.Repeatable {
		s.underScheduler()
		return s.best
	}
	if !f.Hung {
		s.rig.Close()
		s.rig, s.left = rig.New(config, false), 1<<30
		s.ctx, cancel = context.WithTimeout(ctx, stressTimeLimit)
		defer cancel()
		s.descend(func() rig.Stage { return rig.Stage{Seed: uint64(s.left), Limit: stressTries} })
	}
	return s.best
}

func (s *shrinker) stage(how strategy.Strategy, limit int) rig.Stage {
	// A fault in the code may show only at the further scheduling points that assertions are.
	return rig.Stage{Strategy: how, Limit: limit, Annotated: s.best.Annotated}
}

// bounded returns the strategy that finds a failure with the fewest pre-emptions first.
func (s *shrinker) bounded(most int) strategy.Strategy {
	if s.rig.Rewritten {
		return new(strategy.Focus).Bounded(0, most)
	}
	return strategy.Bounded(0, most)
}

func (s *shrinker) underScheduler() {
	if s.best.Annotated && s.best.Kind() != rig.Annotation { // it is far quicker without
		s.try(s.best.Scenario, rig.Stage{Strategy: strategy.Bounded(0, 2), Limit: 2 * perCandidate})
	}
	s.descend(func() rig.Stage {
		return s.stage(s.bounded(max(sched.Preemptions(s.best.Schedule), 1)), perCandidate)
	})

	s.left = max(s.left, 0) + effort/2
	if s.rig.Annotations != nil && !s.best.Annotated { // to show each step's action, and the first that breaks the proof
		s.try(s.best.Scenario, rig.Stage{Strategy: strategy.Bounded(0, sched.Preemptions(s.best.Schedule)), Limit: 2 * perCandidate, Annotated: true})
	}
	s.ctx = context.WithoutCancel(s.ctx)
	s.left = max(s.left, 0) + 2*annotatedCost
	replay := s.stage(strategy.Replay(s.best.Schedule), 1)
	replay.Traced = true
	if found := s.best; !s.try(s.best.Scenario, replay) || strategy.FirstDifference(found.Schedule, s.best.Schedule) > 0 {
		s.best, found.Findings[0].Details = found, append(found.Findings[0].Details,
			"the subject is not deterministic: the same schedule did not give the same steps again, so there is no trace")
		s.best.Repeatable = false
	}
}

// descend takes the first simpler scenario that fails, until none does.
func (s *shrinker) descend(stage func() rig.Stage) {
	for p := 0; p < len(passes) && !s.tired(); p++ {
		for candidate := range passes[p](s.best.Scenario) {
			key := candidate.Key()
			if len(candidate.Calls) == 0 || s.tried[key] || !s.allows(candidate) {
				continue
			}
			if s.tried[key] = true; s.try(candidate, stage()) {
				p, s.left = -1, max(s.left, effort/2) // it goes on for as long as it gains
				break
			} else if s.tired() {
				return
			}
		}
	}
}

func (s *shrinker) tired() bool { return s.left <= 0 || s.ctx.Err() != nil }

// try looks for a failure of a scenario that is of the kind in hand, or that shows more to
// be wrong, and takes it.
func (s *shrinker) try(candidate *scenario.Scenario, stages ...rig.Stage) bool {
	kind := s.best.Kind()
	fits := func(f *rig.Failure) bool {
		stuck := func(k rig.Kind) bool { return k == rig.Deadlock || k == rig.Livelock }
		vague := kind == rig.NotLockFree || s.best.Hung && stuck(kind)
		worse := !kind.InCode() && f.Kind().Gravity() > kind.Gravity() && f.Kind() != rig.Panic // dropping a call may break a precondition
		cause := kind == rig.UseAfterFree && f.Kind() == rig.GracePeriod
		return f != nil && !f.Hung && (f.Kind() == kind || cause || worse || vague && stuck(f.Kind()))
	}
	report := s.rig.Do(rig.Job{Scenario: candidate, Setting: s.setting, Stages: stages, Enough: fits, Stop: s.tired})
	if s.left -= report.Executions + len(candidate.Calls); stages[0].Annotated {
		s.left -= (annotatedCost - 1) * report.Executions
	}
	if report.Abandoned {
		s.left = 0
	}
	if !fits(report.Failure) {
		return false
	}
	s.best = report.Failure
	return true
}
