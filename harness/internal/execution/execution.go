// Package execution runs a scenario once, on real threads or under a scheduler,
// and records what happened. Everything before and after that step is the same
// for both.
package execution

import (
	"reflect"
	"sync/atomic"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/race"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// A Runner runs executions, one at a time.
type Runner interface {
	// Enter is called by a goroutine before it calls Run, and the result before it ends.
	Enter() (leave func())
	// Run runs e's scenario on a new instance of the subject. If the subject hangs, so may
	// Run. After a crash, the runner can only be closed.
	Run(e *Execution)
	// Stalled explains, from another goroutine, why Run is not getting anywhere, and stops
	// what threads it can.
	Stalled(e *Execution) *Crash
	// Close ends the runner's threads. It may be called twice.
	Close()
}

// A Subject is what is to be run.
type Subject struct {
	New func() reflect.Value
	// Invariant, if set, is called on each instance after the suffix.
	Invariant func(reflect.Value) error
}

// An Execution is the record of one run of a scenario. It is reused for the next.
type Execution struct {
	Scenario *scenario.Scenario
	// Seed varies the timing on real threads. Under a scheduler, Strategy gives the schedule,
	// and Observer, if set, is shown every step.
	Seed     uint64
	Strategy sched.Strategy
	Observer Observer
	// Setting is for rewritten code, and Traced has that name what its steps access.
	Setting sched.Setting
	Traced  bool

	// Log has the steps of the parallel phase, under a scheduler, and Pruned says that the
	// strategy was not asked about them all. The log is valid until the next run.
	Log    []sched.Event
	Pruned bool
	// Caveats and Races are those of the scheduler.
	Caveats []string
	Races   []race.Race
	// Broken is what the subject's invariant returned.
	Broken error
	// Marks holds each thread's marks in turn, once the execution is over.
	Marks []*sched.Mark
	// MarksLost is set if there were too many marks to keep.
	MarksLost bool
	// Counted has a name for each call of lin.Count.
	Counted []string
	// Memory has what the memory judge saw.
	Memory ledger.Shelf

	ops       []record
	subject   scenario.Instance
	finishing atomic.Bool // the suffix is over
	crash     atomic.Pointer[Crash]
}

// A record's times are atomic, and its result is written before its return, so
// that it can be read beside a thread that has hung. A time is 0 until it comes.
type record struct {
	call, ret atomic.Int64
	result    models.Value
}

// New returns an execution of s that has not been run.
func New(s *scenario.Scenario) *Execution {
	return &Execution{Scenario: s, Memory: ledger.Shelf{Scenario: s}, ops: make([]record, len(s.Calls))}
}

func (e *Execution) reset() {
	for i := range e.ops {
		e.ops[i].call.Store(0)
		e.ops[i].ret.Store(0)
	}
	e.Marks, e.MarksLost, e.subject, e.Broken = e.Marks[:0], false, scenario.Instance{}, nil
	e.Counted = e.Counted[:0]
	e.finishing.Store(false)
	e.Memory.Clear()
}

// Crash returns how the execution was cut short, or nil.
func (e *Execution) Crash() *Crash { return e.crash.Load() }

// CutShort records why the execution cannot finish, unless that is known already.
func (e *Execution) CutShort(c *Crash) { e.crash.CompareAndSwap(nil, c) }

// Times returns when operation i was called and returned, or 0 if it was not.
func (e *Execution) Times(i int) (call, ret int64) { return e.ops[i].call.Load(), e.ops[i].ret.Load() }

// Result returns the result of operation i, which must have returned.
func (e *Execution) Result(i int) models.Value { return e.ops[i].result }

// Op returns operation i, under the name of its method.
func (e *Execution) Op(i int) models.Op {
	op := e.Scenario.Calls[i].Op()
	if op.Pending = e.ops[i].ret.Load() == 0; !op.Pending {
		op.Result = e.ops[i].result
	}
	return op
}

// Operation returns operation i with its times and thread.
func (e *Execution) Operation(i int) histories.Operation {
	op := histories.Operation{Op: e.Op(i), Thread: models.Of(e.Scenario.ThreadOf(i))}
	op.Call, op.Return = e.Times(i)
	return op
}

// Progress returns a number that grows with each call and return.
func (e *Execution) Progress() (latest int64) {
	for i := range e.ops {
		call, ret := e.Times(i)
		latest = max(latest, call, ret)
	}
	return latest
}

// Open returns the operations that have been called and have not returned.
func (e *Execution) Open() (ops []int) {
	for i := range e.ops {
		if call, ret := e.Times(i); call > 0 && ret == 0 {
			ops = append(ops, i)
		}
	}
	return ops
}

// Overlapped reports whether any two operations were in progress at once.
func (e *Execution) Overlapped() bool {
	span := e.Scenario.Parallel()
	for i := span.First; i < span.End; i++ {
		call, ret := e.Times(i)
		for j := span.First; j < span.End; j++ {
			if other := e.ops[j].call.Load(); call < other && other < ret {
				return true
			}
		}
	}
	return false
}

// construct makes the instance of the subject.
func (e *Execution) construct(t *sched.Thread, newSubject func() reflect.Value) {
	returned := false
	defer func() { e.survive(t, returned, recover()) }()
	t.Memory = &e.Memory
	e.subject = e.Scenario.Instance(newSubject())
	returned = true
}

// perform makes a span of calls on thread t.
func (e *Execution) perform(t *sched.Thread, span scenario.Span) {
	returned := false
	defer func() { e.survive(t, returned, recover()) }()
	t.Memory = &e.Memory
	for i := span.First; i < span.End && e.Crash() == nil; i++ {
		r := &e.ops[i]
		r.call.Store(t.Call(i))
		r.result = e.Scenario.Calls[i].Invoke(e.subject)
		r.ret.Store(t.Return())
	}
	returned = true
}

// finish runs the suffix, and then the invariant.
func (e *Execution) finish(t *sched.Thread, invariant func(reflect.Value) error) {
	e.perform(t, e.Scenario.Suffix())
	if e.closeBook(t); invariant == nil || e.Crash() != nil {
		return
	}
	returned := false
	defer func() { e.survive(t, returned, recover()) }()
	e.finishing.Store(true)
	e.Broken = invariant(e.subject.Subject)
	returned = true
}

// aside runs a goroutine that the subject has started.
func (e *Execution) aside(t *sched.Thread, f func()) {
	returned := false
	defer func() { e.survive(t, returned, recover()) }()
	t.Memory = &e.Memory
	f()
	returned = true
}

// survive records a panic or a Goexit in the subject.
func (e *Execution) survive(t *sched.Thread, returned bool, panicked any) {
	if t.Memory = nil; returned || t.Closing() || panicked == nil && t.Exit() {
		return
	}
	e.CutShort(e.panicOn(t, panicked))
	t.Op = sched.NoOp
	t.Halt()
}

// collect moves t's marks into e.
func (e *Execution) collect(t *sched.Thread) {
	marks, complete := t.Marks()
	for _, m := range marks {
		if m.Op < len(e.ops) { // otherwise the subject kept a lin.Op from another scenario
			e.Marks = append(e.Marks, m)
		}
	}
	e.MarksLost, e.Counted = e.MarksLost || !complete, append(e.Counted, t.Counted()...)
	t.ClearMarks()
}

// Constructed reports whether the constructor returned.
func (e *Execution) Constructed() bool { return e.subject.Subject.IsValid() }
