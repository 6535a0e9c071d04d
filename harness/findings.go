package harness

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/linpoint/linpoint/harness/internal/race"
	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/saved"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/shrink"
)

// findings are what a session's jobs have come to so far.
type findings struct {
	result    Result
	tallies   rig.Tallies
	failure   *rig.Failure
	undecided string // why some execution got no verdict
	err       error
	over      bool
	jobs      int
	// lastChance is the execution at which to stop looking for a graver failure.
	lastChance int

	// sampling says that the plan has no end, and cut that one which has did not reach it.
	sampling, cut, revisiting bool
	histories                 map[*scenario.Scenario]int
	unexhausted               []*scenario.Scenario
	bounded                   map[*scenario.Scenario]bool // the listed ones that count as Bounded
	diverged                  int
	pruned, outsiders         bool
	caveats, racy             []string // of rewritten code
	foreign, standard         string
	unseen                    *sched.Site
}

// Wrong code often breaks its marks or its proof in an execution whose history is still legal.
// So that the code is blamed and not the proof, the session goes on for this many executions
// after such a failure, in search of a graver one; or to the end of its budget, if a graver one
// is expected.
const furtherExecutions = 15_000

// take takes in the report of the next job.
func (r *session) take(job rig.Job, report rig.Report) {
	result := &r.result
	r.jobs++
	if r.cut = r.cut || report.Cut; report.Executions == 0 {
		return
	}
	if !r.revisiting && (r.listed == nil || result.Scenarios < len(r.listed)) {
		result.Scenarios++
	}
	result.Executions, result.Overlapped = result.Executions+report.Executions, result.Overlapped+report.Overlapped
	r.takeHistories(job.Scenario, report.Distinct)
	for i, t := range report.Tallies {
		r.tallies[i] = rig.Tally{Held: r.tallies[i].Held + t.Held, Failed: r.tallies[i].Failed + t.Failed}
	}
	for i, count := range report.Coverage {
		if i == len(result.Coverage) {
			result.Coverage = append(result.Coverage, Coverage{Name: count.Name, Where: count.Where})
		}
		result.Coverage[i].Times += count.Times
		result.Coverage[i].Disturbed += count.Disturbed
	}
	for name, n := range report.Counts {
		if result.Counts == nil {
			result.Counts = map[string]int{}
		}
		result.Counts[name] += n
	}
	r.undecided, r.foreign, r.unseen = cmp.Or(r.undecided, report.Undecided), cmp.Or(r.foreign, report.Foreign), cmp.Or(r.unseen, report.Unseen)
	r.diverged, r.pruned = cmp.Or(r.diverged, report.Schedules.Diverged), r.pruned || report.Pruned
	r.caveats, r.racy = rig.Union(r.caveats, report.Caveats), race.Sites(r.racy, report.Races)
	if r.mode == Explore && !rewritten {
		r.standard = cmp.Or(r.standard, report.Standard)
	}
	if r.mode == Explore {
		r.takeSchedules(job.Scenario, report)
	}

	if kind := report.Failure.Kind(); kind.Gravity() > r.failure.Kind().Gravity() {
		r.failure, result.FoundAfter = report.Failure, result.Executions-report.Executions+report.FailedAt
		if kind.Gravity() >= rig.Kind(r.expect).Gravity() {
			r.lastChance = cmp.Or(r.lastChance, result.Executions+furtherExecutions)
		}
	}
	r.err = report.Err
	r.over = r.err != nil || report.Abandoned || r.failure.Kind().InCode()
}

// takeHistories counts a listed scenario's histories once, however many turns it has.
func (r *session) takeHistories(s *scenario.Scenario, distinct int) {
	if r.listed == nil {
		r.result.Histories += distinct
		return
	}
	r.result.Histories += max(distinct-r.histories[s], 0)
	r.histories[s] = max(distinct, r.histories[s])
}

func (r *session) takeSchedules(s *scenario.Scenario, report rig.Report) {
	switch covered := report.Schedules; {
	case covered.Exhausted && (r.listed == nil || !r.sampling):
		if r.result.Exhausted++; r.bounded[s] {
			r.result.Bounded--
		}
	case report.Cut || covered.Exhausted:
	default:
		if !r.sampling {
			r.unexhausted = append(r.unexhausted, s)
		}
		if r.revisiting || r.bounded[s] || covered.Bounds == 0 {
			return
		}
		if r.result.Bounded++; r.result.Bounded == 1 || covered.Bounds-1 < r.result.Bound {
			r.result.Bound = covered.Bounds - 1
		}
		if r.listed != nil {
			r.bounded[s] = true
		}
	}
}

// summary returns the result so far, as a pass.
func (r *session) summary() Result {
	result := r.result
	result.Verdict = Pass
	result.Subject, result.Mode, result.Seed, result.controllable = r.subject.name, r.mode, r.seed, r.accessed.Load()
	for i, name := range []Judge{rig.OnHistory: HistoryJudge, rig.OnPoints: PointsJudge, rig.OnAnnotations: AnnotationsJudge, rig.OnMemory: MemoryJudge} {
		if t := r.tallies[i]; t.Held+t.Failed > 0 {
			result.Checked = append(result.Checked, Tally{name, t.Held, t.Failed})
		}
	}
	return result
}

// conclude returns the result of a session that is over.
func (r *session) conclude(ctx context.Context) Result {
	result := r.summary()
	if result.partial = r.outsiders || r.exposed(); r.outsiders {
		result.Exhausted, result.Bounded, result.Bound = 0, 0, 0
	}
	if r.failure != nil {
		// On a busy machine the watcher may give up on a deadlock before the scheduler has.
		hopeless := r.mode == Explore && r.failure.Hung && r.failure.Kind() != rig.Deadlock
		small := shrink.Shrink(ctx, r.rigging, r.generator.Allows, r.failure, result.controllable && !hopeless)
		result.Verdict, result.Failure = Fail, newFailure(r.subject.name, small)
		if err := r.save(result.Failure, small); err != nil {
			result.Notes = []string{"the failure could not be saved: " + err.Error()}
		}
	} else if result.EmptyShard = r.jobs == 0 && r.shard.of > 1 && r.undecided == ""; result.EmptyShard {
		result.Verdict, result.Message = Unknown, "none of the scenarios falls to this shard"
	} else if result.Notes, result.Message = r.notes(result), r.doubt(result); result.Message != "" {
		result.Verdict = Unknown
	}
	result.Exhaustive = result.Verdict == Pass && r.mode == Explore && !r.sampling && !r.cut && result.Exhausted == len(r.listed)
	if result.Bounded == 0 {
		result.Bound = 0
	}
	result.Elapsed = time.Since(r.start)
	return result
}

func (r *session) save(f *Failure, small *rig.Failure) (err error) {
	if r.folder != "" && (f.Kind != r.expect || !r.underTest) {
		f.Replay, err = saved.Write(r.folder, r.subject.name, small, rewritten)
	}
	return err
}

// exposed reports whether the subject used something outside the scheduler's control.
func (r *session) exposed() bool {
	return slices.ContainsFunc(r.caveats, func(caveat string) bool { return strings.Contains(caveat, sched.Outside) })
}

// doubt says why a session that found nothing is no pass, or returns "".
func (r *session) doubt(result Result) string {
	// Overlap must be a fair share of the executions, or plentiful in itself.
	const plenty = 5000
	switch n := result.Executions; {
	case r.undecided != "":
		return r.undecided
	case r.standard != "":
		return "the scheduler cannot see the steps of the scheme, since " + r.standard +
			`; import harness/atomic and harness/sync in their place, or run "linpoint test"`
	case n == 0:
		return "the budget ran out before any execution"
	case !r.generator.Discerns() && r.invariant == nil:
		return "none of the methods gives a result that can be compared, so every history is legal"
	case r.mode == Explore && !result.controllable && rewritten:
		return "the subject's operations touched nothing that the scheduler can see, so it could not interleave them"
	case r.mode == Explore && !result.controllable:
		return "the subject never used harness/atomic or harness/sync, so the scheduler could not interleave its operations"
	case r.mode == Explore && (r.proof || r.annotations != nil && r.tallies[rig.OnMemory].Held == 0) && r.tallies[rig.OnAnnotations].Held == 0:
		return "the run ended before any execution was checked against the annotations"
	case r.rigging.Abstraction != nil && result.Counts[rig.Refined] == 0:
		return "no scenario was small enough for the abstraction's histories to be listed in the time"
	case r.threads == 1 && r.model == nil && r.abstraction == nil && r.annotations == nil && r.invariant == nil:
		return "on one thread, and with no model, the subject was only compared with itself"
	case r.threads == 1 || r.fixed != nil && !slices.ContainsFunc(r.listed, func(s *scenario.Scenario) bool { return s.Threads() > 1 }):
		return ""
	case r.mode == Explore && rewritten && result.Overlapped == 0:
		return "operations never overlapped: they neither synchronise nor race, as far as the scheduler can see"
	case r.mode == Explore && rewritten: // most schedules may go to the goroutines that one operation starts
		return ""
	case result.Overlapped < min(max(n/100, min(n/10, 100), 1), plenty):
		reason := fmt.Sprintf("operations overlapped in only %d of %d executions", result.Overlapped, n)
		if r.mode == Stress {
			reason += "; the machine may be busy, or have one processor"
		}
		return reason
	}
	return ""
}

// notes lists what went unchecked.
func (r *session) notes(result Result) (notes []string) {
	note := func(applies bool, format string, args ...any) {
		if applies {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	for _, m := range r.generator.Methods {
		note(m.Caveat() != "", "%s", m.Caveat())
	}
	note(r.foreign != "" && r.tallies[rig.OnPoints].Held == 0, "the marks in %s were not checked, since it is not the subject's package; see harness.Marks", r.foreign)
	note(r.unseen != nil, "the write at %v is to memory that the annotations cannot see", r.unseen)
	note(r.diverged > 0, "the subject is not deterministic: with the same choices before it, step %d of an execution was not as it had been, "+
		"so schedules could not be tried systematically", r.diverged)
	note(r.pruned && r.listed != nil, "some loops were run without scheduling points, or some waits depended on goroutines outside the "+
		"scheduler's control, so not every schedule could be tried")
	for _, caveat := range r.caveats {
		note(true, "%s", caveat)
	}
	note(r.outsiders, "the subject started goroutines, whose steps the scheduler did not control")
	for _, c := range result.Coverage {
		note(c.Times == 0, "%s (%s) was never exercised", c.Name, c.Where)
	}
	return notes
}
