package sched

import (
	"runtime"
	"sync"
	"sync/atomic"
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

	resume       func() (struct{}, bool)
	stop         func()
	yield        func(struct{}) bool
	detach       func()
	paused, free atomic.Bool // in the middle of its body; let go by Abandon
}

// serve is a thread's coroutine. It runs one body after another.
func (t *Thread) serve(yield func(struct{}) bool) {
	t.yield, t.detach = yield, sync.OnceFunc(t.Attach())
	defer t.detach()
	s := t.scheduler
	for more := true; more; more = yield(struct{}{}) {
		t.spin.reset()
		t.rut, t.loop = rut{}, t.loop[:0]
		s.begin(t)
		if t.body(t); s.abandoned.Load() {
			t.free.Store(true)
			return
		}
		s.end(t)
		s.Pruned = s.Pruned || t.spin.probed > 0
		s.live &^= Only(t.ID)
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
	if s.settle(t); t.absorbs(a) {
		s.access(a)
		return
	}
	s.end(t)
	if t.pending = *a; s.Observer != nil {
		t.site = t.sites.caller()
	}
	if a.Kind == Call {
		t.rut.steps, t.rut.repeats, t.loop = 0, 0, t.loop[:0]
	} else if t.rut.deepens(a.Addr) {
		if t.noteLoop(); !s.fair {
			s.fair, s.Pruned = true, s.Pruned || s.live.Len() > 1
			s.fairness.Seed(1, 2)
		}
	}
	if s.next = s.choose(); s.next != t && !t.pause() {
		return
	}
	s.begin(t)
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
