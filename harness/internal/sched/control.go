package sched

import (
	"iter"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// control is the part of a Thread that a scheduler uses.
type control struct {
	scheduler *Scheduler
	body      func(*Thread)
	pending   Access
	site      *Site // of pending
	spin      spin
	rut       rut
	loop      []*Site // that it repeats
	course
	dice *rand.Rand    // its random numbers, once it has drawn any
	wake time.Duration // when its sleep ends

	resume       func() (struct{}, bool)
	stop         func()
	yield        func(struct{}) bool
	detach       func()
	paused, free atomic.Bool // in the middle of its body; let go by Abandon
}

// A course is what a thread has done in its operation.
type course struct {
	hurried, idled, sleeps int
	where                  *Site // of its latest access, in rewritten code
	key                    uint16
	visits                 [32]uint8 // by the hash of the site
}

// serve is a thread's coroutine. It runs one body after another.
func (t *Thread) serve(yield func(struct{}) bool) {
	t.yield, t.detach = yield, sync.OnceFunc(t.Attach())
	defer t.detach()
	s := t.scheduler
	for more := true; more; more = yield(struct{}{}) {
		t.spin.reset()
		t.rut, t.loop, t.course = rut{}, t.loop[:0], course{}
		s.begin(t)
		if t.body(t); s.abandoned.Load() {
			t.free.Store(true)
			return
		}
		s.end(t)
		s.Pruned = s.Pruned || t.spin.probed > 0
		s.live, s.background = s.live&^Only(t.ID), s.background&^Only(t.ID)
		s.next = s.choose()
	}
}

// point is a scheduling point: it ends t's step, and returns when t is to begin the next
// one with the given access.
func (t *Thread) point(a *Access) {
	s := t.scheduler
	switch {
	case s.abandoned.Load():
		t.leave()
		return
	case s.closing && a.Kind == Release: // it is unwinding, and deferred calls may release what it holds
		return
	case s.closing:
		runtime.Goexit()
	case a.Kind == Call && s.step.Kind == Start: // nothing has happened yet, so this needs no step of its own
		s.step.Kind = Call
		return
	}
	if t.idled = 0; s.watching {
		t.locate(a)
	}
	if s.settle(t); t.absorbs(a) {
		s.access(t, a)
		return
	}
	s.end(t)
	if t.pending = *a; s.Observer != nil {
		t.site = t.sites.caller()
	}
	if a.Kind == Call {
		t.rut.steps, t.rut.repeats, t.loop = 0, 0, t.loop[:0]
	} else if t.rut.deepens(a.Addr) {
		t.noteLoop()
		s.beFair()
	}
	if s.next = s.choose(); s.next != t && !t.pause() {
		return
	}
	s.begin(t)
}

// run gives t its turn. Its coroutine is made here, and not by a thread that starts it, for
// which it would count as an outsider.
func (t *Thread) run() {
	if t.resume == nil {
		t.resume, t.stop = iter.Pull(t.serve)
	}
	t.resume()
}

// end ends t's coroutine, and runs its deferred calls.
func (t *Thread) end() {
	// A coroutine passes its Goexit on to whoever stops it.
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		t.stop()
	}()
	<-stopped
	t.resume = nil
}

// pause waits for t's turn, and reports whether it is still under control.
func (t *Thread) pause() bool {
	t.paused.Store(true)
	resumed := t.yield(struct{}{})
	if t.paused.Store(false); !resumed {
		t.site = t.sites.caller()
		// Unlike a panic, this cannot be swallowed by the subject's recover.
		runtime.Goexit()
	}
	if t.free.Load() {
		t.leave()
		return false
	}
	return true
}

func (t *Thread) leave() {
	t.free.Store(true)
	t.detach()
}

// Unchanged says that the access that t has just made changed nothing.
func (t *Thread) Unchanged() {
	if !t.free.Load() {
		t.scheduler.write.addr = nil
	}
}

// Halt ends the run from inside the controlled thread t, which may be panicking or exiting.
// It does not return.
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

// Abandon is for when the running thread is stuck on something outside the scheduler's
// control, which a paused thread may hold. It lets each thread finish its operation
// as an ordinary goroutine. Another goroutine calls it, after Stop.
func (s *Scheduler) Abandon() {
	s.abandoned.Store(true)
	for _, t := range s.Threads() {
		if t.paused.Load() {
			t.free.Store(true)
			go t.resume()
		}
	}
}

// Close ends the threads, wherever they are, and runs their deferred calls.
func (s *Scheduler) Close() {
	if !s.abandoned.Load() {
		s.closing, s.solo = true, false
		s.noteHolders()
	}
	for _, t := range s.threads {
		if !t.free.Load() && t.resume != nil {
			t.end()
		}
	}
}
