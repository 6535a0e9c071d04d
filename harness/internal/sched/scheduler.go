package sched

import (
	"iter"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// A Strategy decides the schedule.
type Strategy interface {
	// Next returns one of the enabled threads, of which there are at least two.
	// The running thread is among them unless it has blocked or finished.
	Next(running int, enabled []int) int
}

// An Observer follows an execution step by step.
type Observer interface {
	// Assert and Dispose report calls made during the step in progress.
	Assert(label string, args []any, site *Site)
	Dispose(pointer reflect.Value)
	// Stepped reports that a step has ended, and returns whether it began at an
	// assertion and wrote to a cell that the subject leads to.
	Stepped(Step) (changed bool)
}

// A Step is a record of one step.
type Step struct {
	Thread  int
	Op      int
	Kind    AccessKind
	Addr    unsafe.Pointer
	Instant int64
	Site    *Site // only with an Observer
}

// An Ending says how a run of threads ended.
type Ending uint8

// The endings.
const (
	Finished   Ending = iota
	Deadlocked        // no unfinished thread can take a step
	Halted            // by Thread.Halt, or Group.Stop
)

// A Scheduler runs threads one at a time, as coroutines. A step that stays on
// the same thread costs no switch.
type Scheduler struct {
	Strategy Strategy
	Observer Observer // may be nil
	// Patience is how long to wait, when every thread is blocked, for goroutines
	// that the subject started to wake one.
	Patience time.Duration

	group     *Group
	threads   []*Thread
	live      []*Thread
	enabled   []int
	next      *Thread // chosen by the thread that just yielded
	ending    Ending
	step      Step
	firstNew  int // the first mark of the step in progress
	closing   bool
	abandoned atomic.Bool
	locks     map[unsafe.Pointer]Lock
	holders   map[int]string
}

// control is the part of a Thread that a scheduler uses.
type control struct {
	scheduler    *Scheduler
	body         func(*Thread)
	pending      Access
	site         *Site // of pending
	resume       func() (struct{}, bool)
	stop         func()
	yield        func(struct{}) bool
	detach       func()
	paused, free atomic.Bool // in the middle of its body; let go by Abandon
}

// NewScheduler returns a scheduler. Close it to end its threads.
func NewScheduler(g *Group) *Scheduler {
	return &Scheduler{group: g, locks: map[unsafe.Pointer]Lock{}}
}

// Thread returns the thread with the given ID, making it if need be.
func (s *Scheduler) Thread(id int) *Thread {
	for len(s.threads) <= id {
		t := NewThread(s.group, len(s.threads))
		t.scheduler = s
		t.resume, t.stop = iter.Pull(t.serve)
		s.threads = append(s.threads, t)
	}
	return s.threads[id]
}

// Reset forgets the last execution.
func (s *Scheduler) Reset() { clear(s.locks) }

// Run runs body on the threads first to last, until all of them finish. After
// any other ending, the scheduler can only be closed.
func (s *Scheduler) Run(first, last int, body func(*Thread)) Ending {
	s.live, s.ending = s.live[:0], Finished
	for id := first; id <= last; id++ {
		t := s.Thread(id)
		t.body, t.pending = body, Access{Kind: Start}
		s.live = append(s.live, t)
	}
	for t := s.choose(-1); t != nil; t = s.next {
		if t.resume(); s.abandoned.Load() {
			return Halted
		}
	}
	return s.ending
}

// serve is a thread's coroutine. It runs one body after another.
func (t *Thread) serve(yield func(struct{}) bool) {
	t.detach = sync.OnceFunc(t.Attach())
	defer t.detach()
	t.yield = yield
	s := t.scheduler
	for more := true; more; more = yield(struct{}{}) {
		s.begin(t)
		if t.body(t); s.abandoned.Load() {
			t.free.Store(true)
			return
		}
		s.end(t)
		for i, other := range s.live {
			if other == t {
				s.live = append(s.live[:i], s.live[i+1:]...)
				break
			}
		}
		s.next = s.choose(t.ID)
	}
}

// point is a scheduling point: it ends t's step, and returns when t is to begin
// the next one with the given access.
func (t *Thread) point(a Access) {
	s := t.scheduler
	if s.abandoned.Load() {
		t.leave()
		return
	}
	if s.closing {
		// The thread is unwinding. Deferred calls may release what it holds.
		if a.Kind == Release {
			return
		}
		runtime.Goexit()
	}
	if a.Kind == Call && s.step.Kind == Start {
		s.step.Kind = Call // nothing has happened yet, so this needs no step of its own
		return
	}
	s.end(t)
	t.pending = a
	if s.Observer != nil {
		t.site = t.sites.caller()
	}
	if s.next = s.choose(t.ID); s.next != t {
		t.paused.Store(true)
		resumed := t.yield(struct{}{})
		if t.paused.Store(false); !resumed {
			t.site = t.sites.caller()
			// Unlike a panic, this cannot be swallowed by the subject's recover.
			runtime.Goexit()
		}
		if t.free.Load() {
			t.leave()
			return
		}
	}
	s.begin(t)
}

func (t *Thread) leave() {
	t.free.Store(true)
	t.detach()
}

// Abandon is for when the running thread is stuck on something outside the scheduler's
// control, which a paused thread may hold. It lets each of the given threads finish its
// operation as an ordinary goroutine. Another goroutine calls it, after Stop.
func (s *Scheduler) Abandon(threads []*Thread) {
	s.abandoned.Store(true)
	for _, t := range threads {
		if t.paused.Load() {
			t.free.Store(true)
			go t.resume()
		}
	}
}

func (s *Scheduler) begin(t *Thread) {
	s.step = Step{Thread: t.ID, Op: t.Op, Kind: t.pending.Kind, Addr: t.pending.Addr, Instant: s.group.Clock.Add(1), Site: t.site}
	s.firstNew = len(t.marks)
	t.pending, t.site = Access{}, nil
}

func (s *Scheduler) end(t *Thread) {
	// A step that begins at an assertion is an access only if it turns out to
	// have written. Otherwise its marks stay with the thread's latest access.
	if s.Observer != nil && s.Observer.Stepped(s.step) {
		t.instant = s.step.Instant
		for _, m := range t.marks[s.firstNew:] {
			m.From, m.To = t.instant, t.instant
		}
	}
}

// choose returns the thread to take the next step, or nil if the run is over.
func (s *Scheduler) choose(running int) *Thread {
	switch {
	case len(s.live) == 0:
		return nil
	case s.group.Stopped():
		s.ending = Halted
		return nil
	case !s.findEnabled() && !s.awaitOutsiders():
		s.ending = Deadlocked
		return nil
	case len(s.enabled) == 1:
		return s.threads[s.enabled[0]]
	}
	return s.threads[s.Strategy.Next(running, s.enabled)]
}

func (s *Scheduler) findEnabled() bool {
	s.enabled = s.enabled[:0]
	for _, t := range s.live {
		if t.pending.Ready == nil || t.pending.Ready() {
			s.enabled = append(s.enabled, t.ID)
		}
	}
	return len(s.enabled) > 0
}

// Halt ends the run from inside the controlled thread t, which may be panicking
// or exiting. It returns when the scheduler is closed.
func (t *Thread) Halt() {
	if s := t.scheduler; s != nil && !s.abandoned.Load() && !s.closing {
		s.end(t)
		s.ending, s.next = Halted, nil
		t.yield(struct{}{})
		runtime.Goexit()
	}
}

// Closing reports whether t is being ended by its group or its scheduler.
func (t *Thread) Closing() bool {
	return t.group.Stopped() || t.scheduler != nil && t.scheduler.closing
}

// Close ends the threads, wherever they are, and runs their deferred calls.
func (s *Scheduler) Close() {
	if !s.abandoned.Load() {
		s.closing = true
		s.noteHolders()
	}
	for _, t := range s.threads {
		if t.free.Load() {
			continue
		}
		// A coroutine passes its Goexit on to whoever stops it.
		stopped := make(chan struct{})
		go func() {
			defer close(stopped)
			t.stop()
		}()
		<-stopped
	}
}

// Stop halts the run at its next step. Any goroutine may call it.
func (s *Scheduler) Stop() { s.group.Stop() }
