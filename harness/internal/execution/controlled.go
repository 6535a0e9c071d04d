package execution

import (
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// An Observer follows a controlled execution, from the new instance onwards.
type Observer interface {
	sched.Observer
	Begin(subject reflect.Value, scheduler *sched.Scheduler)
}

// A Controlled runs executions under a scheduler.
type Controlled struct {
	observer   Observer
	scheduler  *sched.Scheduler
	strategy   sched.Random
	newSubject func() reflect.Value
	current    *Execution
	ending     sched.Ending
	closed     bool

	mu      sync.Mutex // for Stalled
	threads []*sched.Thread
	stalled atomic.Bool
	ended   chan struct{}

	construct, prefix, parallel, suffix func(*sched.Thread)
}

// NewControlled returns a runner. The observer may be nil. Patience is how long
// blocked threads wait for a goroutine that the subject started.
func NewControlled(g *sched.Group, newSubject func() reflect.Value, observer Observer, patience time.Duration) *Controlled {
	c := &Controlled{observer: observer, scheduler: sched.NewScheduler(g), newSubject: newSubject, ended: make(chan struct{})}
	c.scheduler.Strategy, c.scheduler.Patience = &c.strategy, patience
	c.construct = func(t *sched.Thread) { c.current.construct(t, c.newSubject) }
	c.prefix = func(t *sched.Thread) { c.current.perform(t, c.current.Scenario.Prefix()) }
	c.parallel = func(t *sched.Thread) { c.current.perform(t, c.current.Scenario.Thread(t.ID)) }
	c.suffix = func(t *sched.Thread) { c.current.perform(t, c.current.Scenario.Suffix()) }
	return c
}

// Run implements Runner. After a crash, the runner can only be closed.
func (c *Controlled) Run(e *Execution, seed uint64) {
	s, n := c.scheduler, e.Scenario.Threads()
	e.reset()
	s.Reset()
	c.current, s.Observer = e, nil
	c.strategy.Seed(seed)
	for len(c.threads) <= n {
		c.mu.Lock()
		c.threads = append(c.threads, s.Thread(len(c.threads)))
		c.mu.Unlock()
	}

	ending := s.Run(0, 0, c.construct)
	if ending == sched.Finished && e.Observed {
		s.Observer = c.observer
		c.observer.Begin(e.subject.Subject, s)
	}
	if ending == sched.Finished && e.Scenario.Prefix().Len() > 0 {
		ending = s.Run(0, 0, c.prefix)
	}
	if ending == sched.Finished {
		ending = s.Run(1, n, c.parallel)
	}
	if ending == sched.Finished && e.Scenario.Suffix().Len() > 0 {
		ending = s.Run(0, 0, c.suffix)
	}

	if c.ending = ending; ending == sched.Halted && c.stalled.Load() {
		c.Close() // by Stalled, which takes over
		return
	}
	for _, t := range c.threads[:n+1] {
		e.collect(t)
	}
	if ending == sched.Deadlocked {
		c.Close()
		e.CutShort(&Crash{Cause: Deadlock, Message: "every thread that has not finished is blocked", Details: s.Unfinished()})
	}
}

// Stalled implements Runner. It stops the run. If the threads are still taking
// steps they notice, and that is a livelock, because the schedule is fair.
func (c *Controlled) Stalled(e *Execution) *Crash {
	c.mu.Lock()
	defer c.mu.Unlock()
	crash := e.hang(func(thread int) uint64 { return c.threads[thread].Goroutine() })
	c.stalled.Store(true)
	c.scheduler.Stop()
	select {
	case <-c.ended:
		if crash.Cause, crash.Details = Livelock, c.scheduler.Unfinished(); c.ending == sched.Deadlocked {
			crash.Cause = Deadlock
		}
	case <-time.After(time.Second):
		// Alone, the thread would be stuck without the scheduler too.
		if open := e.Open(); len(open) > 0 && e.Scenario.ThreadOf(open[0]) > 0 {
			crash.Cause = Escape
		}
		e.CutShort(crash)
		c.scheduler.Abandon(c.threads)
	}
	return crash
}

// Close implements Runner.
func (c *Controlled) Close() {
	if !c.closed {
		c.closed = true
		c.scheduler.Close()
		close(c.ended)
	}
}
