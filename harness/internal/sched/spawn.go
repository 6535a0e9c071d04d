package sched

import "unsafe"

// Go calls f on a new thread if the caller is a thread of rewritten code, and otherwise on an
// ordinary goroutine.
func Go(f func()) {
	if t := Acting(); t == nil || !t.scheduler.Rewritten || !t.start(f) {
		go f()
	}
}

func (t *Thread) start(f func()) bool {
	s := t.scheduler
	if !t.stepOn(Access{Kind: Store, Addr: unsafe.Pointer(&s.started)}) || s.isFull() && !s.NonBlocking && !t.awaitRoom() {
		return false
	}
	child := t.spawn(f)
	if child == nil {
		why := "there were more than the scheduler can hold"
		if s.Detached {
			why = "annotations cannot describe them"
		}
		s.caveat("goroutines that the subject started ran " + Outside + ", because " + why)
		s.exposed, s.blind = true, true
	}
	return child != nil
}

func (s *Scheduler) isFull() bool { return s.background.Len() == MaxThreads-s.scenario }

// awaitRoom lets the other threads run for a while, if they can, in case one of them finishes. It
// reports whether t is still under control.
func (t *Thread) awaitRoom() bool {
	const while = 2000
	s := t.scheduler
	until, addr := s.clock+while, unsafe.Pointer(&s.started)
	ready := func() bool {
		if !s.isFull() || s.clock > until {
			return true
		}
		for id := range s.background.All() {
			if other := s.threads[id]; other.pending.Addr != addr && !other.spin.blocked && (other.pending.Ready == nil || other.pending.Ready()) {
				return false
			}
		}
		return true
	}
	s.Pruned = true
	return t.stepOn(Access{Kind: Acquire, Addr: addr, Ready: ready, What: "room for another goroutine"})
}

// Exit is for a thread that has called runtime.Goexit. If the subject started it, that is no
// fault, and it waits here until it is dismissed. Otherwise Exit reports false.
func (t *Thread) Exit() bool {
	if t.scheduler == nil || !t.scheduler.background.Has(t.ID) {
		return false
	}
	t.Step(Access{Kind: Start, Ready: func() bool { return false }})
	return true
}

// spawn returns nil if there can be no more threads. It takes the numbers in turn, because the
// race detector takes threads that have the same one to be ordered.
func (t *Thread) spawn(f func()) *Thread {
	s := t.scheduler
	for tries := MaxThreads - s.scenario; tries > 0 && !s.Detached; tries-- {
		id := s.scenario + 1 + s.started%(MaxThreads-s.scenario)
		if s.started++; s.live.Has(id) {
			continue
		}
		child := s.Thread(id)
		child.body, child.pending = func(child *Thread) { s.Guard(child, f) }, Access{Kind: Start}
		s.live, s.background = s.live|Only(id), s.background|Only(id)
		s.solo = false
		s.watch(!s.Sequential)
		s.step.Effects |= Unbounded
		s.races.Order(t.ID, id)
		t.say("go, as %s", ThreadName(id))
		return child
	}
	return nil
}

// Started returns how many threads the subject has started in this execution.
func (s *Scheduler) Started() int { return s.started }

// Busy reports whether any thread that the subject started has yet to finish.
func (s *Scheduler) Busy() bool { return s.background != 0 }

// Drain runs the threads that the subject started, until they finish or wait, or have had many steps.
func (s *Scheduler) Drain(strategy Strategy) Ending {
	const many = 2000
	s.draining = many + overtime
	defer func() { s.draining = 0 }()
	return s.Run(1, 0, strategy, nil)
}

// drained reports whether a run that has only the subject's own threads left is over. One that
// holds a lock gets time to release it, since the lock may be a global that the next execution needs.
func (s *Scheduler) drained() bool {
	if s.draining == 0 {
		return true
	}
	if s.draining--; s.draining == overtime {
		s.caveat("goroutines that the subject started were still at work when the scenario was over")
	}
	holding := s.backgroundHoldsALock()
	for s.findEnabled() == 0 && holding && s.leap() {
	}
	return s.Enabled == 0 || s.draining <= overtime && !holding
}

// overtime is how many of Drain's steps are only for releasing locks.
const overtime = 2000

func (s *Scheduler) backgroundHoldsALock() bool {
	for _, lock := range s.locks {
		if lock.Held && s.background.Has(lock.Holder) {
			return true
		}
	}
	return false
}

// dismiss ends the threads that the subject started, wherever they are.
func (s *Scheduler) dismiss() {
	s.closing, s.solo = true, false
	for id := range s.background.All() {
		if t := s.threads[id]; t.paused.Load() {
			t.end()
		}
	}
	s.closing, s.background = false, 0
}
