package sched

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// An Observer follows an execution step by step.
type Observer interface {
	// Assert and Dispose report calls made during the step in progress. Assert returns
	// whether it wants the step to end there.
	Assert(label string, args []any, site *Site) bool
	Dispose(pointer reflect.Value)
	Region(RegionCall) bool // like Assert
	// Stepped reports that a step has ended, and returns whether it began at an assertion
	// and wrote to a cell that the subject leads to.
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
	Effects Effects
	Detail  *Detail // only in a trace of rewritten code
}

// An Ending says how a run of threads ended.
type Ending uint8

// The endings.
const (
	Finished   Ending = iota
	Deadlocked        // every unfinished thread is blocked
	Livelocked        // and some are spinning
	Obstructed        // a thread cannot finish while the others are suspended
	Halted            // by Thread.Halt, or Stop
)

// A Scheduler runs threads one at a time, as coroutines. A step that stays on the same
// thread costs no switch.
type Scheduler struct {
	Observer Observer // may be nil
	// Patience is how long blocked threads wait for something outside the scheduler's
	// control to wake them.
	Patience time.Duration
	// Probing is the most time for the first probe of a loop, and Endless has the loops that
	// outlasted it. Schedulers of one subject may share it.
	Probing time.Duration
	Endless *sync.Map
	Probed  *atomic.Int64 // the nanoseconds that those probes took
	// NonBlocking makes it a fault for a thread to wait for another.
	NonBlocking bool
	// Guard calls f on a thread that the subject has started, and deals with a panic.
	Guard func(t *Thread, f func())
	world

	// Choice has the log of the last parallel phase. Pruned says that the scheduler took
	// steps that a strategy might have ordered otherwise.
	Choice
	Pruned bool

	group    *Group
	strategy Strategy // nil outside the parallel phase
	live     Set
	next     *Thread // chosen by the thread that just yielded
	ending   Ending
	clock    int64
	step     Step
	logged   bool // the step in progress is the last of the log
	picked   bool // and it has taken an alternative
	solo     bool // one thread runs, and nothing follows its steps
	draining int  // the steps that are left to Drain
	firstNew int  // its first mark
	write    write
	fair     bool // the strategy has been set aside, to get a thread out of a rut
	fairness rand.PCG
	locks    map[unsafe.Pointer]Lock
	holders  map[int]string

	growing   sync.Mutex // guards threads, for Threads
	closing   bool
	abandoned atomic.Bool
}

// A write is an access that may turn out to have changed nothing.
type write struct {
	addr   unsafe.Pointer
	size   uint8
	before uint64
}

func (w *write) value() uint64 {
	if w.size == 4 {
		return uint64(atomic.LoadUint32((*uint32)(w.addr)))
	}
	return atomic.LoadUint64((*uint64)(w.addr))
}

// NewScheduler returns a scheduler. Close it to end its threads.
func NewScheduler(g *Group) *Scheduler {
	return &Scheduler{group: g, Probing: grace, Endless: new(sync.Map), Probed: new(atomic.Int64), locks: map[unsafe.Pointer]Lock{}}
}

// Thread returns the thread with the given ID, making it if need be.
func (s *Scheduler) Thread(id int) *Thread {
	for len(s.threads) <= id {
		t := NewThread(s.group, len(s.threads))
		t.scheduler = s
		s.growing.Lock()
		s.threads = append(s.threads, t)
		s.growing.Unlock()
	}
	return s.threads[id]
}

// Threads returns all the threads so far. Any goroutine may call it.
func (s *Scheduler) Threads() []*Thread {
	s.growing.Lock()
	defer s.growing.Unlock()
	return slices.Clone(s.threads)
}

// Reset forgets the last execution, and prepares for one whose scenario has so many threads.
func (s *Scheduler) Reset(threads int) {
	if s.background != 0 {
		s.dismiss()
	}
	clear(s.locks)
	s.Log, s.Pruned = s.Log[:0], false
	s.resetWorld(threads)
	for _, t := range s.threads {
		t.dice, t.wake = nil, 0
	}
}

// Run runs body on the threads first to last, until all of them finish. Those that the subject
// has started run beside them. The strategy may be nil for one thread. After any other ending,
// the scheduler can only be closed.
func (s *Scheduler) Run(first, last int, strategy Strategy, body func(*Thread)) Ending {
	s.live, s.ending, s.strategy, s.Running, s.fair = s.background, Finished, strategy, 0, false
	alone := strategy == nil && s.started == 0
	s.solo = alone && s.Observer == nil
	if s.watch(s.Rewritten && !alone && !s.Sequential); s.Traced {
		Tracing.Add(1)
		defer Tracing.Add(-1)
	}
	for id := first; id <= last; id++ {
		t := s.Thread(id)
		t.body, t.pending = body, Access{Kind: Start}
		if s.live |= Only(id); s.watching {
			s.races.Order(0, id)
		}
	}
	for t := s.choose(); t != nil; t = s.next {
		if t.run(); s.abandoned.Load() {
			return Halted
		}
	}
	for id := first; id <= last && s.watching; id++ {
		s.races.Order(id, 0)
	}
	s.watch(false)
	return s.ending
}

// Stop halts the run at its next step. Any goroutine may call it.
func (s *Scheduler) Stop() { s.group.Stop() }

func (s *Scheduler) begin(t *Thread) {
	a := &t.pending
	s.clock++
	step := &s.step // field by field, which is quicker than a copy
	step.Thread, step.Op, step.Kind, step.Addr, step.Instant, step.Site, step.Effects = t.ID, t.Op, a.Kind, a.Addr, s.clock, t.site, 0
	s.Running, s.firstNew, s.picked = t.ID, len(t.marks), false
	if s.logged = s.strategy != nil && !s.fair; s.logged {
		s.Log = append(s.Log, Event{})
		e := &s.Log[len(s.Log)-1]
		e.Addr, e.Enabled, e.Thread, e.Exclusive, e.Key = a.Addr, s.Enabled, uint8(t.ID), a.Exclusive, t.key
	}
	s.access(t, a)
	t.pending, t.site = Access{}, nil
}

// access is called just before an access is made, and settle some time after.
func (s *Scheduler) access(t *Thread, a *Access) {
	if s.watching && a.Addr != nil && !a.plain {
		s.synchronise(t, a)
	}
	if a.Kind >= Store {
		if s.write = (write{addr: a.Addr, size: a.Size}); a.Size > 0 {
			s.write.before = s.write.value()
		}
	}
}

func (s *Scheduler) settle(t *Thread) {
	w := &s.write
	if w.addr == nil {
		return
	}
	if w.size == 0 || w.value() != w.before {
		if s.step.Effects |= Wrote; t.spin.probed > 0 {
			s.step.Effects, s.Pruned = s.step.Effects|Unbounded, true
		}
		for live := s.live; live != 0; live &= live - 1 {
			other := s.threads[live.First()]
			if other.spin.hopeless = false; other == t || other.spin.depends(w.addr) {
				other.spin.reset()
			}
		}
	}
	w.addr = nil
}

func (s *Scheduler) end(t *Thread) {
	s.settle(t)
	marks := t.marks[s.firstNew:]
	for _, m := range marks {
		s.step.Effects |= [...]Effects{Point: Pointed, Candidate: Proposed, Prophecy: Pointed}[m.Kind]
	}
	if s.Traced {
		s.detail(t)
	}
	// A step that begins at an assertion is an access only if it turns out to have written.
	// Otherwise its marks stay with the thread's latest access.
	if s.Observer != nil && s.Observer.Stepped(s.step) {
		t.instant, s.step.Effects = s.step.Instant, s.step.Effects|Unbounded
		for _, m := range marks {
			m.From, m.To = t.instant, t.instant
		}
	} else if s.step.Kind == Assert && len(marks) > 0 {
		s.step.Effects |= Backdated
	}
	if s.Traced {
		s.step.Detail = nil
	}
	if s.logged {
		e := &s.Log[len(s.Log)-1]
		e.Kind, e.Effects, s.logged = s.step.Kind, s.step.Effects, false
	}
}

// choose returns the thread to take the next step, or nil if the run is over.
func (s *Scheduler) choose() *Thread {
	switch {
	case s.live == s.background && s.drained():
		return nil
	case s.group.Stopped():
		s.ending = Halted
		return nil
	}
	for s.findEnabled() == 0 && s.Rewritten && s.leap() {
	}
	if s.Enabled != s.live && (s.Enabled == 0 || s.NonBlocking) {
		if t := s.lastProbe(); t != nil {
			s.Enabled = Only(t.ID)
		} else if s.ending = s.impasse(); s.ending != Finished {
			return nil
		}
	}
	switch {
	case s.fair:
		return s.chooseFairly()
	case s.strategy == nil:
		return s.threads[s.Enabled.First()]
	}
	return s.threads[s.strategy.Choose(&s.Choice)]
}

func (s *Scheduler) findEnabled() Set {
	s.Enabled = 0
	for live := s.live; live != 0; live &= live - 1 {
		if t := s.threads[live.First()]; !t.spin.blocked && (t.pending.Ready == nil || t.pending.Ready()) {
			s.Enabled |= Only(t.ID)
		}
	}
	return s.Enabled
}

func (s *Scheduler) beFair() {
	if !s.fair {
		s.fair, s.Pruned = true, s.Pruned || s.live.Len() > 1
		s.fairness.Seed(1, 2)
	}
}

// chooseFairly gives every thread its turn, in a way that depends only on the execution so
// far. If the subject is non-blocking, the thread in a rut must get out of it alone.
func (s *Scheduler) chooseFairly() *Thread {
	r := s.fairness.Uint64()
	if r>>54 == 0 && s.Rewritten { // time passes for busy threads too
		s.drift()
	}
	if t := s.threads[s.Running]; s.Enabled.Has(t.ID) && (r%4 > 0 || s.NonBlocking && s.othersAreBusy(t.ID)) {
		if s.NonBlocking && t.rut.repeats > longestOp && s.othersAreBusy(t.ID) {
			s.ending = Obstructed
			return nil
		}
		return t
	}
	return s.threads[s.Enabled.Nth(int(r>>8%uint64(s.Enabled.Len())))]
}

func (s *Scheduler) othersAreBusy(thread int) bool {
	for id := range (s.live &^ Only(thread)).All() {
		if s.threads[id].Op != NoOp {
			return true
		}
	}
	return false
}
