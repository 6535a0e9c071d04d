package execution

import (
	"reflect"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// An Observer follows a controlled execution, from the new instance onwards.
type Observer interface {
	sched.Observer
	Begin(subject reflect.Value, scheduler *sched.Scheduler, memory *ledger.Shelf)
}

// A Controlled runs executions under a scheduler.
type Controlled struct {
	// Scheduler is for its settings.
	Scheduler *sched.Scheduler
	subject   Subject
	current   *Execution
	ending    sched.Ending
	closed    bool

	stalled atomic.Bool
	ended   chan struct{}

	construct, prefix, start, parallel, finish func(*sched.Thread)
}

// NewControlled returns a runner.
func NewControlled(g *sched.Group, subject Subject) *Controlled {
	c := &Controlled{Scheduler: sched.NewScheduler(g), subject: subject, ended: make(chan struct{})}
	c.construct = func(t *sched.Thread) { c.current.construct(t, subject.New) }
	c.prefix = func(t *sched.Thread) { c.current.perform(t, c.current.Scenario.Prefix()) }
	c.start = func(t *sched.Thread) {
		c.construct(t)
		c.prefix(t)
	}
	c.parallel = func(t *sched.Thread) { c.current.perform(t, c.current.Scenario.Thread(t.ID)) }
	c.finish = func(t *sched.Thread) { c.current.finish(t, subject.Invariant) }
	c.Scheduler.Guard = func(t *sched.Thread, f func()) { c.current.aside(t, f) }
	return c
}

// Enter implements Runner.
func (*Controlled) Enter() func() { return func() {} }

// Run implements Runner.
func (c *Controlled) Run(e *Execution) {
	s, n := c.Scheduler, e.Scenario.Threads()
	e.reset()
	s.Reset(n)
	c.current, s.Observer = e, nil
	s.Setting, s.Traced = e.Setting, e.Traced && s.Rewritten

	ending := sched.Finished
	phase := func(needed bool, first, last int, strategy sched.Strategy, body func(*sched.Thread)) {
		if needed && ending == sched.Finished {
			ending = s.Run(first, last, strategy, body)
		}
	}
	phase(e.Observer == nil, 0, 0, nil, c.start)
	if phase(e.Observer != nil, 0, 0, nil, c.construct); e.Observer != nil && ending == sched.Finished {
		s.Observer = e.Observer
		e.Observer.Begin(e.subject.Subject, s, &e.Memory)
		phase(e.Scenario.Prefix().Len() > 0, 0, 0, nil, c.prefix)
	}
	phase(true, 1, n, e.Strategy, c.parallel)
	var afterwards sched.Strategy
	if s.Busy() { // the subject's own threads go on beside the suffix, and after it
		afterwards = e.Strategy
	}
	phase(e.Scenario.Suffix().Len() > 0 || c.subject.Invariant != nil || e.Memory.Book() != nil, 0, 0, afterwards, c.finish)
	if ending == sched.Finished && s.Busy() {
		ending = s.Drain(e.Strategy)
	}

	if c.ending = ending; ending == sched.Halted && c.stalled.Load() {
		c.Close() // by Stalled, which takes over
		return
	}
	e.Log, e.Pruned, e.Caveats, e.Races = s.Log, s.Pruned, s.Caveats, s.Races()
	for id := range n + 1 {
		e.collect(s.Thread(id))
	}
	if ending != sched.Finished && ending != sched.Halted {
		c.Close()
		crash := impasses[ending]
		crash.Details = s.Unfinished()
		e.CutShort(&crash)
	}
}

var impasses = map[sched.Ending]Crash{
	sched.Deadlocked: {Cause: Deadlock, Message: "every thread that has not finished is blocked"},
	sched.Livelocked: {Cause: Livelock, Message: "no thread can finish, and nothing that the spinning ones read will change"},
	sched.Obstructed: {Cause: Obstruction, Message: "with the others suspended, a thread cannot finish its operation, " +
		"so the subject is not obstruction-free, which lock-freedom needs"},
}

// Stalled implements Runner. It stops the run. If the threads are still taking
// steps they notice, and that is a livelock, because the schedule is fair.
func (c *Controlled) Stalled(e *Execution) *Crash {
	threads := c.Scheduler.Threads()
	crash := e.hang(func(thread int) uint64 { return threads[thread].Goroutine() })
	c.stalled.Store(true)
	c.Scheduler.Stop()
	select {
	case <-c.ended:
		if crash.Cause, crash.Details = Livelock, c.Scheduler.Unfinished(); c.ending == sched.Deadlocked {
			crash.Cause = Deadlock
		}
	case <-time.After(time.Second):
		// Alone, the thread would be stuck without the scheduler too.
		if open := e.Open(); len(open) > 0 && e.Scenario.ThreadOf(open[0]) > 0 || len(threads) > e.Scenario.Threads()+1 && c.Scheduler.Rewritten {
			crash.Cause = Escape
		}
		e.CutShort(crash)
		c.Scheduler.Abandon()
	}
	return crash
}

// Close implements Runner.
func (c *Controlled) Close() {
	if !c.closed {
		c.closed = true
		c.Scheduler.Close()
		close(c.ended)
	}
}
