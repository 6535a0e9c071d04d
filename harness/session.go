package harness

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/rgsep"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A session is one run of one subject in one mode.
//
// It runs on a goroutine of its own, which the subject can hang or end. The
// caller's goroutine watches, and takes over if that happens.
type session struct {
	*config
	subject   Subject
	generator scenario.Generator
	group     *sched.Group
	annotated *rgsep.Checker // nil unless exploring with annotations
	start     time.Time

	// mu guards what follows. It is free while the subject or the model runs.
	mu      sync.Mutex
	runner  execution.Runner
	current *execution.Execution
	judge   *judge.Judge
	phase   phase
	over    bool
	err     error
	result  Result
	review  review
	panel
}

// The most calls that fill a subject. Annotations read the whole heap at each
// step, and a large one shows them nothing that a small one does not.
const (
	fullFill      = 300
	annotatedFill = 6
)

func (s Subject) run(ctx context.Context, mode Mode, c *config) (Result, error) {
	methods, err := scenario.Methods(s.typ, c.methods)
	if err != nil {
		return Result{}, err
	}
	concrete := s.concreteType(c.timeout)
	r := &session{
		config: c, subject: s, start: time.Now(),
		generator: scenario.Generator{Methods: methods, Seed: c.seed, Threads: c.threads, Ops: c.ops, Fill: fullFill},
		group:     &sched.Group{Package: cmp.Or(c.marks, sched.PackageOf(concrete))},
		result:    Result{Subject: s.name, Mode: mode, Seed: c.seed},
	}
	r.marked = c.marks != ""
	if c.annotations != nil {
		checker, err := rgsep.Load(c.annotations, c.files, concrete, c.model)
		if err != nil {
			return Result{}, err
		}
		if mode == Explore {
			r.annotated, r.generator.Fill = checker, annotatedFill
		}
	}

	done := make(chan struct{})
	go r.loop(ctx, done)
	r.watch(done)

	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err != nil {
		return Result{}, r.err
	}
	if r.suspect != nil {
		// The subject panicked or hung as its own specification. That is a fault
		// if it does so again in an ordinary execution, which makes the report.
		again := *c
		again.fixed, again.executions = r.suspect.Scenario(), 1
		if result, err := s.run(ctx, mode, &again); err != nil || result.Verdict == Fail {
			result.Executions, result.Elapsed = result.Executions+r.result.Executions, time.Since(r.start)
			return result, err
		}
	}
	return r.conclude()
}

// loop runs executions until there is a reason to stop. It closes done unless
// the subject hangs or ends the goroutine.
func (r *session) loop(ctx context.Context, done chan<- struct{}) {
	r.mu.Lock()
	r.runner = r.newRunner()
	defer r.runner.Close() // for a Goexit
	for !r.over {
		s := r.fixed
		if s == nil {
			s = r.generator.Scenario(r.result.Scenarios)
		}
		r.result.Scenarios++
		r.prepare(s)
		for n := r.repeats(s); n > 0 && !r.over && r.judge != nil; n-- {
			r.execute()
			r.over = r.over || r.spent(ctx)
		}
	}
	r.mu.Unlock()
	r.runner.Close()
	close(done)
}

func (r *session) newRunner() execution.Runner {
	switch {
	case r.result.Mode == Stress:
		return execution.NewStress(r.group, r.subject.construct)
	case r.annotated != nil:
		return execution.NewControlled(r.group, r.subject.construct, r.annotated, r.timeout)
	}
	return execution.NewControlled(r.group, r.subject.construct, nil, r.timeout)
}

func (r *session) prepare(s *scenario.Scenario) {
	r.current = execution.New(s)
	r.judge = judge.New(judge.Config{
		Model: r.model, NewSubject: r.subject.construct, Exact: r.result.Mode == Explore, Timeout: r.timeout,
	}, s)
}

// repeats says how many times to run a scenario. Real threads seldom hit a
// narrow window, so they need many more tries than the scheduler does.
func (r *session) repeats(s *scenario.Scenario) int {
	if r.result.Mode == Stress {
		return min(max(2000/len(s.Calls), 20), 200)
	}
	return 4 * min(max(s.Parallel().Len(), 1), 6)
}

// An execution with annotations costs as much as ten without. So that faults in the
// code and the marks are found as fast as ever, most executions go without: all but
// those of the first few scenarios, and then one in every few.
const (
	observeFirst = 40
	observeEvery = 7
)

// execute runs the current scenario once, and judges the execution.
func (r *session) execute() {
	r.result.Executions++
	e, seed := r.current, mix(r.seed, uint64(r.result.Executions))
	e.Observed = r.annotated != nil && (r.result.Scenarios <= observeFirst || r.result.Executions%observeEvery == 0)
	r.unlocked(running, func() { r.runner.Run(e, seed) })
	if r.over { // the watcher has given up on it
		return
	}
	v := r.newReview()
	if r.unlocked(judging, v.consult); !r.over {
		r.accept(v)
	}
}

// A phase is what the session's goroutine does that may never end.
type phase uint8

const (
	running phase = iota
	judging
)

func (r *session) unlocked(p phase, work func()) {
	r.phase = p
	r.mu.Unlock()
	work()
	r.mu.Lock()
}

// mix makes one well-spread number of two (the finaliser of SplitMix64).
func mix(a, b uint64) uint64 {
	x := a*0xd1342543de82ef95 + b*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (r *session) spent(ctx context.Context) bool {
	if ctx.Err() != nil {
		r.undecided = "the run was interrupted"
		return true
	}
	budget := r.budget
	if r.shareBudget && r.group.Accessed() {
		budget /= 2
	}
	return r.result.Executions == r.executions || r.result.Executions == r.lastChance ||
		budget > 0 && time.Since(r.start) >= budget
}

// watch returns when the session is over. It counts ticks rather than reading the
// clock, so that a machine that is suspended or starved does not look like a hang.
func (r *session) watch(done <-chan struct{}) {
	const tick = 25 * time.Millisecond
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	type pulse struct {
		executions int
		progress   int64
		phase      phase
		suspect    *judge.Sequence
	}
	var last pulse
	for stalled, gaveUp := time.Duration(0), false; !gaveUp; {
		select {
		case <-done:
			return
		case <-ticker.C:
		}
		r.mu.Lock()
		if r.judge != nil && !r.over {
			now := pulse{r.result.Executions, r.current.Progress(), r.phase, r.judge.Suspect()}
			if stalled += tick; now != last {
				last, stalled = now, 0
			}
			gaveUp = r.giveUp(stalled)
		}
		r.mu.Unlock()
	}
}

// giveUp ends the session if it has stood still for too long.
func (r *session) giveUp(stalled time.Duration) bool {
	const grace = 200 * time.Millisecond // after a panic, for threads that wait on what it held
	switch e := r.current; {
	case r.phase == running && (stalled >= r.timeout || e.Crash() != nil && stalled >= grace):
		e.CutShort(r.runner.Stalled(e))
		v := r.newReview() // the session's goroutine is not judging, and never will
		v.abandoned = true
		v.consult()
		r.accept(v)
	case r.phase == judging && (stalled >= 3*r.timeout || r.judge.Suspect() != nil && stalled >= r.timeout):
		r.runner.Stalled(e)
		r.undecided, r.suspect = "the specification did not return from a step", r.judge.Suspect()
	default:
		return false
	}
	r.over = true
	return true
}
