package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/rgsep"
	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A session is one run of one subject in one mode: a sequence of jobs, each on one scenario.
//
// Jobs are done in parallel, but each depends only on its number, and their reports are taken
// in order. So a seed and a number of executions give the same result on any machine.
type session struct {
	*config
	subject   Subject
	mode      Mode
	rigging   rig.Config
	generator scenario.Generator
	// listed has all the scenarios, if they are fixed or enumerated.
	listed []*scenario.Scenario
	start  time.Time
	proof  bool // the annotations are more than temporal invariants

	accessed atomic.Bool
	findings
}

// The most calls that fill a subject. Annotations read the whole heap at each step, and a
// large one shows them nothing that a small one does not.
const (
	fullFill      = 300
	annotatedFill = 6
)

func (s Subject) newSession(mode Mode, c *config) (*session, error) {
	c.selectFixed()
	methods, err := scenario.Methods(s.typ, c.methods)
	if err != nil {
		return nil, err
	}
	concrete := s.concreteType(c.timeout)
	r := &session{
		config: c, subject: s, mode: mode, start: time.Now(),
		findings:  findings{histories: map[*scenario.Scenario]int{}, bounded: map[*scenario.Scenario]bool{}},
		generator: scenario.Generator{Methods: methods, Seed: c.seed, Threads: c.threads, Ops: c.ops, Fill: fullFill, Frugal: rewritten, Model: c.model},
		rigging: rig.Config{
			Subject: execution.Subject{New: s.construct, Invariant: c.invariant}, Model: c.model,
			Package: cmp.Or(c.marks, sched.PackageOf(concrete)), Marked: c.marks != "", NonBlocking: c.nonBlocking, Rewritten: rewritten,
			Timeout: c.timeout, Patience: c.timeout, Endless: new(sync.Map), Probed: new(atomic.Int64),
		},
	}
	if c.invariant != nil && c.invariantOf != s.typ {
		return nil, fmt.Errorf("harness.Invariant takes a function of the subject, a %v, and not of a %v", s.typ, c.invariantOf)
	}
	if c.annotations != nil {
		names := scenario.Names(concrete)
		for _, m := range methods {
			names = append(names, m.Name)
		}
		proof, err := rgsep.Load(c.annotations, c.files, c.libraries, concrete, slices.Compact(slices.Sorted(slices.Values(names))), c.model)
		if err != nil {
			return nil, err
		}
		r.proof = proof.NewChecker().IsProof()
		if r.rigging.Annotations = proof.NewChecker; mode == Explore {
			r.generator.Fill = annotatedFill
		}
	}
	for _, fixed := range c.fixed {
		built, err := fixed.build(methods)
		if err != nil {
			return nil, err
		}
		r.listed = append(r.listed, built)
	}
	if c.only != nil {
		r.listed = []*scenario.Scenario{c.only}
	} else if r.listed == nil && mode == Explore {
		r.listed = r.generator.Enumerate()
	}
	if r.listed != nil && c.only == nil {
		r.listed = c.shard.share(r.listed)
	}
	return r, r.addAbstraction()
}

func (s Subject) run(ctx context.Context, mode Mode, c *config) (Result, error) {
	r, err := s.newSession(mode, c)
	if err != nil {
		return Result{}, err
	}
	r.warmUp()
	rigs := r.newRigs()
	defer closeAll(rigs)
	for _, plan := range r.plans() {
		if r.search(ctx, rigs, plan); r.over {
			break
		}
	}
	if len(rigs) > 1 && r.err == nil && r.failure != nil && !r.failure.Hung && !rigs[0].Repeats(r.failure) {
		return s.runAlone(ctx, *c, r.failure)
	}
	if r.err == nil && r.failure == nil && mode == Explore && (r.proof || r.tallies[rig.OnAnnotations].Held > 0) {
		r.checkSpelling(rigs)
	}
	if r.err != nil {
		return Result{}, r.err
	}
	r.outsiders = r.failure == nil && slices.ContainsFunc(rigs, (*rig.Rig).HasOutsiders)
	closeAll(rigs)
	return r.conclude(ctx), nil
}

// warmUp has rewritten code set up whatever its packages do on first use.
func (r *session) warmUp() {
	if !rewritten || r.mode != Explore {
		return
	}
	const enough = 40
	var scenarios []*scenario.Scenario
	alone := r.generator
	alone.Threads, alone.Ops, alone.Fill = 1, 0, 0
	for n := 0; n < enough && r.fixed == nil; n++ {
		if s := alone.Scenario(n); s != nil {
			scenarios = append(scenarios, s)
		}
	}
	r.rigging.WarmUp(append(scenarios, r.listed[:min(len(r.listed), enough)]...))
	r.start = time.Now()
}

func (r *session) newRigs() []*rig.Rig {
	workers := runtime.GOMAXPROCS(0)
	if rewritten { // code that was not written for the harness may well have global variables
		workers = 1
	}
	rigs := []*rig.Rig{rig.New(r.rigging, r.mode == Explore)}
	for r.mode == Explore && len(rigs) < cmp.Or(r.workers, workers) {
		rigs = append(rigs, rig.New(r.rigging, true))
	}
	return rigs
}

func closeAll(rigs []*rig.Rig) {
	for _, one := range rigs {
		one.Close()
	}
}

// runAlone explores again with one instance at a time, after a failure that other instances
// may have caused.
func (s Subject) runAlone(ctx context.Context, c config, doubtful *rig.Failure) (Result, error) {
	c.workers = 1
	result, err := s.run(ctx, Explore, &c)
	if result.Verdict == Pass {
		result.Verdict, result.Exhaustive = Unknown, false
		result.Message = fmt.Sprintf("a failure (%s) was seen while several instances were explored at once, and not with one alone; "+
			"if instances share anything, add harness.Workers(1), and if not, the subject is not deterministic", doubtful.Kind())
	}
	return result, err
}

// A plan gives the n'th job of a sequence, or reports that there are no more.
type plan func(n int) (rig.Job, bool)

// A posting is a job that has been given out.
type posting struct {
	job    rig.Job
	report chan rig.Report
}

// search does the jobs of a plan, until there are none or there is a reason to stop.
func (r *session) search(ctx context.Context, rigs []*rig.Rig, next plan) {
	const ahead = 8 // jobs for each rig, so that a long one does not hold up the others
	var stop atomic.Bool
	queue := make(chan posting, ahead*len(rigs))
	var workers sync.WaitGroup
	for _, one := range rigs {
		workers.Go(func() {
			for p := range queue {
				var report rig.Report
				if report.Cut = p.job.Stop(); !report.Cut {
					report = one.Do(p.job)
				}
				if report.Accessed {
					r.accessed.Store(true)
				}
				p.report <- report
			}
		})
	}
	defer workers.Wait()
	defer close(queue)
	defer stop.Store(true)

	var open []posting
	var held rig.Job // the next to be given out
	promised := 0    // executions that the open jobs may yet take
	for n, more := 0, true; !r.over && (more || len(open) > 0); {
		if held.Scenario == nil && more && len(open) < cap(queue) && (r.mode == Explore || len(open) == 0) {
			held, more = next(n)
		}
		job := held
		// A job is given out early only if the limit on executions cannot fall within it.
		size, room := sizeOf(job), r.room()-promised
		if job.Scenario != nil && (size <= room || len(open) == 0) {
			job.Limit, job.Stop = min(size, room), func() bool { return stop.Load() || r.spent(ctx) }
			job.Setting = sched.Setting{Seed: rig.Mix(r.seed, uint64(n)), Racy: r.racy}
			p := posting{job, make(chan rig.Report, 1)}
			queue <- p
			open, promised, n, held = append(open, p), promised+job.Limit, n+1, rig.Job{}
		} else if len(open) > 0 {
			r.take(open[0].job, <-open[0].report)
			open, promised = open[1:], promised-open[0].job.Limit
			r.over = r.over || r.room() == 0 || r.spent(ctx)
			r.cut = r.cut || r.over && (more || len(open) > 0)
		}
	}
	if ctx.Err() != nil {
		r.undecided = "the run was interrupted"
	}
}

const unlimited = 1 << 24

// sizeOf returns the most executions that a job can take.
func sizeOf(job rig.Job) (size int) {
	for _, stage := range job.Stages {
		size += cmp.Or(stage.Limit, unlimited)
	}
	return size
}

// room returns how many more executions there may be.
func (r *session) room() int {
	room := 100 * unlimited
	for _, limit := range []int{r.executions, r.lastChance} {
		if limit > 0 {
			room = min(room, limit-r.result.Executions)
		}
	}
	return room
}

// spent reports whether the time is up. Any goroutine may ask.
func (r *session) spent(ctx context.Context) bool {
	budget := r.budget
	if r.shareBudget && r.accessed.Load() {
		budget /= 2
	}
	budget += min(time.Duration(r.rigging.Probed.Load()), budget) // probing a loop tries no schedule
	return budget > 0 && time.Since(r.start) >= budget || ctx.Err() != nil
}

// checkSpelling looks for a field that the annotations name and that no rig has met.
func (r *session) checkSpelling(rigs []*rig.Rig) {
	var certain bool
	var err error
	for _, one := range rigs {
		if certain, err = one.Misspelt(); err == nil {
			return
		}
	}
	if certain {
		r.err = err
	} else {
		r.undecided = err.Error()
	}
}

var errNoScenario = errors.New("no scenario was found in which every blocking operation must end; add the methods that wake them")
