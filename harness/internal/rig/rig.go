// Package rig runs the executions of a scenario and has them judged. Stress, exploration,
// shrinking and replay all do their work as its jobs.
package rig

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/rgsep"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
	"github.com/linpoint/linpoint/models"
)

// Config is what stays the same for all the jobs on a subject.
type Config struct {
	execution.Subject
	Model *models.Model // may be nil
	// Package has the marks that count. Marked says that there must be some.
	Package     string
	Marked      bool
	NonBlocking bool
	// Rewritten says that the subject's code calls package hooks.
	Rewritten bool
	// Annotations, if set, makes a checker.
	Annotations func() *rgsep.Checker
	Abstraction *Abstraction // may be nil
	// Timeout is how long without a return is a hang. Patience is how long threads that are
	// blocked under the scheduler wait for something outside its control.
	Timeout, Patience time.Duration
	// Endless and Probed are those of the schedulers.
	Endless *sync.Map
	Probed  *atomic.Int64
}

// A Job is the executions of one scenario. What comes of it depends on no other job.
type Job struct {
	Scenario *scenario.Scenario
	Stages   []Stage
	Setting  sched.Setting
	// Limit, if not 0, is the most executions in all.
	Limit int
	// Enough reports whether a failure ends the job. If it is nil, only one in the code does.
	Enough func(*Failure) bool
	// Stop, if set, is asked now and then whether to break off.
	Stop func() bool
	// Bookmark, if set, is where the last job on the scenario stopped, and gets where this one does.
	Bookmark *Bookmark

	visit   func(*execution.Execution) // is given each that passes
	allowed historySet                 // has every history that may, if it is set
}

// A Stage is some executions that are scheduled in one way.
type Stage struct {
	// Strategy is nil for real threads, whose timing Seed varies.
	Strategy strategy.Strategy
	Seed     uint64
	// Limit, if not 0, is the most executions.
	Limit int
	// Annotated checks the annotations, and Traced gives a failure its trace.
	Annotated, Traced bool
	// Fallback says that it is needed only if the stage before it reached its limit.
	Fallback bool
}

// A Rig does one job at a time, either on real threads or under a scheduler.
type Rig struct {
	Config
	controlled bool
	runner     execution.Runner // nil after a crash
	group      *sched.Group
	checker    *rgsep.Checker
	sandbox    *execution.Sandbox // only for rewritten code under a scheduler
	coarse     *Rig               // of the abstraction
}

// New returns a rig. Close it to end its threads.
func New(config Config, controlled bool) *Rig { return &Rig{Config: config, controlled: controlled} }

// Close ends the rig's threads. It can still be used, and then makes new ones.
func (r *Rig) Close() {
	if r.sandbox.Close(); r.coarse != nil {
		r.coarse.Close()
	}
	if r.runner != nil {
		r.runner.Close()
		r.runner = nil
	}
}

func (r *Rig) prepare() {
	if r.checker == nil && r.Annotations != nil && r.controlled {
		r.checker = r.Annotations()
	}
	if r.runner != nil {
		return
	}
	r.group = &sched.Group{Package: r.Package}
	if !r.controlled {
		r.runner = execution.NewStress(r.group, r.Subject)
		return
	}
	c := execution.NewControlled(r.group, r.Subject)
	r.configure(c.Scheduler)
	if r.runner = c; r.Rewritten && r.sandbox == nil {
		r.sandbox = execution.NewSandbox(r.configure)
	}
}

func (c *Config) configure(s *sched.Scheduler) {
	s.Patience, s.NonBlocking = c.Patience, c.NonBlocking
	s.Probing, s.Endless, s.Probed = c.Timeout/5, c.Endless, c.Probed
	s.Rewritten, s.Detached = c.Rewritten, c.Annotations != nil
}

// A shift is one job being done. It runs on a goroutine of its own, which the subject can
// hang or end. The caller's goroutine watches, and takes over if that happens.
type shift struct {
	Job
	config  *Config
	runner  execution.Runner
	checker *rgsep.Checker

	// mu guards what follows. It is free while the subject or the model runs.
	mu       sync.Mutex
	current  *execution.Execution
	judge    *judge.Judge
	stage    Stage
	phase    phase
	over     bool
	marked   bool
	outcomes map[uint64]struct{}
	review   review
	report   Report
}

// A phase is what a shift's goroutine does that may never end.
type phase uint8

const (
	running phase = iota
	judging
)

// Do does a job.
func (r *Rig) Do(job Job) Report {
	if r.Abstraction != nil && r.controlled {
		return r.refine(job)
	}
	return r.do(job)
}

func (r *Rig) do(job Job) Report {
	r.prepare()
	s := &shift{
		Job: job, config: &r.Config, runner: r.runner, checker: r.checker, marked: r.Marked, current: execution.New(job.Scenario),
		judge: judge.New(judge.Config{Model: r.Model, NewSubject: r.New, Sandbox: r.sandbox, Exact: r.controlled, Timeout: r.Timeout}, job.Scenario),
	}
	s.report.Counts = map[string]int{}
	job.Bookmark.open(s)
	done := make(chan struct{})
	go s.work(done)
	abandoned := s.watch(done)

	s.mu.Lock()
	report := s.report
	report.Distinct, report.Accessed, report.Foreign = len(s.outcomes), r.group.Accessed(), r.group.Foreign()
	s.mu.Unlock()
	switch {
	case abandoned: // they are still in use
		r.runner, r.checker, r.sandbox = nil, nil, nil
	case s.current.Crash() != nil:
		r.Close()
	}
	if r.checker != nil {
		report.Coverage, report.Unseen = r.checker.TakeCoverage(), r.checker.Unseen()
	}
	if r.traceToItsCause(&report); report.suspect == nil || job.Scenario.Threads() == 0 {
		return report
	}
	// The subject panicked or hung as its own specification. That is a fault if it does so
	// again in an ordinary execution, which makes the report.
	stage := Stage{Limit: 1}
	if r.controlled {
		stage.Strategy = strategy.Replay(nil)
	}
	if again := r.Do(Job{Scenario: report.suspect.Scenario(), Setting: job.Setting, Stages: []Stage{stage}}); again.Failure != nil {
		report.Failure, report.Err = again.Failure, nil
	}
	return report
}

// Repeats reports whether a failure's schedule fails in the same way again.
func (r *Rig) Repeats(f *Failure) bool {
	stage := Stage{Strategy: strategy.Replay(f.Schedule), Annotated: f.Annotated}
	return r.Do(Job{Scenario: f.Scenario, Setting: f.Setting, Stages: []Stage{stage}}).Failure.Kind() == f.Kind()
}

// HasOutsiders reports whether a goroutine that the subject started under the scheduler is alive.
func (r *Rig) HasOutsiders() bool {
	c, ok := r.runner.(*execution.Controlled)
	return ok && c.Scheduler.HasOutsiders()
}

// Misspelt is that of the rig's checker.
func (r *Rig) Misspelt() (certain bool, err error) {
	r.prepare()
	return r.checker.Misspelt()
}

// work closes done, unless the subject hangs or ends the goroutine.
func (s *shift) work(done chan<- struct{}) {
	leave := sync.OnceFunc(s.runner.Enter())
	defer leave()
	s.mu.Lock()
	limited := false
	for _, s.stage = range s.Stages {
		if before := s.report.Executions; !s.over && (limited || !s.stage.Fallback) {
			s.runStage()
			limited = s.report.Executions-before == s.stage.Limit
		}
	}
	s.mu.Unlock()
	leave()
	close(done)
}

func (s *shift) runStage() {
	stage, e, pruned := s.stage, s.current, false
	e.Strategy, e.Observer = stage.Strategy, nil
	e.Setting, e.Traced = s.Setting, stage.Traced
	if stage.Annotated {
		e.Observer = s.checker
	} else if stage.Traced {
		e.Observer = &rgsep.Recorder{Blind: s.runner.(*execution.Controlled).Scheduler.HasOutsiders()}
	}
	unfinished := false
	for n, more := 1, true; more && !s.over; n++ {
		s.report.Executions++
		e.Seed = Mix(stage.Seed, uint64(n))
		s.execute()
		if s.over && s.report.Abandoned {
			return
		}
		unfinished, pruned = stage.Strategy == nil || stage.Strategy.Next(e.Log), pruned || e.Pruned
		more = unfinished && n != stage.Limit
		last := !more && s.Stages[len(s.Stages)-1] == stage
		if !last && (s.report.Executions == s.Limit || n%8 == 0 && s.Stop != nil && s.Stop()) {
			s.over, s.report.Cut = true, true
		}
	}
	if stage.Strategy != nil {
		s.report.cover(stage.Strategy.Coverage(), pruned, stage.Annotated || s.checker == nil)
	}
	if unfinished && s.Stages[len(s.Stages)-1] == stage {
		s.Bookmark.leave(s)
	}
}

// Mix makes one well-spread number of two (the finaliser of SplitMix64).
func Mix(a, b uint64) uint64 {
	x := a*0xd1342543de82ef95 + b*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// execute runs the scenario once, and judges the execution.
func (s *shift) execute() {
	s.phase = running
	s.mu.Unlock()
	s.runner.Run(s.current)
	if s.mu.Lock(); s.over { // the watcher has given up on it
		return
	}
	v := s.newReview()
	s.phase = judging
	s.mu.Unlock()
	v.consult()
	if s.mu.Lock(); !s.over {
		s.accept(v)
	}
}
