package sched

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
)

// A Lock is what a scheduler knows of a drop-in lock. It is kept here because
// the lock itself must be no larger than the standard one.
type Lock struct {
	Held    bool // for writing
	Holder  int
	Readers int
	Waiting int // writers that keep new readers out
}

// Lock returns the state of the lock at addr.
func (s *Scheduler) Lock(addr unsafe.Pointer) Lock { return s.locks[addr] }

// Lock returns the state of the lock at addr, as t's scheduler knows it.
func (t *Thread) Lock(addr unsafe.Pointer) Lock { return t.scheduler.locks[addr] }

// UpdateLock changes the state of the lock at addr.
func (t *Thread) UpdateLock(addr unsafe.Pointer, update func(Lock) Lock) {
	if t.free.Load() {
		return
	}
	locks := t.scheduler.locks
	if lock := update(locks[addr]); lock.Held || lock.Readers != 0 || lock.Waiting != 0 {
		locks[addr] = lock
	} else {
		delete(locks, addr) // a small map is much quicker
	}
}

// grace is how long to wait for a timer, if nothing suggests that there is one.
const grace = 100 * time.Millisecond

// impasse says what to make of threads that cannot go on. It returns Finished if, after
// all, they can.
func (s *Scheduler) impasse() Ending {
	spinning := false
	for id := range (s.live &^ s.Enabled).All() {
		if s.background.Has(id) {
			continue
		}
		if spinning = spinning || s.threads[id].spin.blocked; s.Enabled != 0 && s.othersAreBusy(id) {
			return Obstructed
		}
	}
	switch {
	case s.Enabled != 0:
		return Finished
	case spinning || s.time.leaps == mostLeaps:
		return Livelocked
	case s.awaitOutsiders():
		s.Pruned = true
		return Finished
	}
	return Deadlocked
}

// awaitOutsiders is called when every thread is blocked. That is no deadlock if a timer,
// or a goroutine outside the scheduler's control, is about to wake one. So it waits: only
// briefly if the threads wait for one another's locks and have started no goroutine.
func (s *Scheduler) awaitOutsiders() bool {
	if woken := s.napFor(min(grace, s.Patience)); woken || s.Patience == 0 {
		return woken
	}
	hopeful := false
	for id := range s.live.All() {
		lock := s.locks[s.threads[id].pending.Addr]
		hopeful = hopeful || lock.Readers == 0 && (!lock.Held || !s.live.Has(lock.Holder))
	}
	return (hopeful || s.HasOutsiders()) && s.napFor(s.Patience)
}

// HasOutsiders reports whether a goroutine that a thread started is alive.
func (s *Scheduler) HasOutsiders() bool {
	dump := goroutine.TakeDump()
	return slices.ContainsFunc(s.threads, func(t *Thread) bool { return t.Goroutine() != 0 && dump.HasChildOf(t.Goroutine()) })
}

// napFor reports whether a thread became enabled in that time.
func (s *Scheduler) napFor(limit time.Duration) bool {
	for nap := time.Microsecond; limit > 0 && !s.group.Stopped(); nap = min(2*nap, 5*time.Millisecond) {
		if time.Sleep(nap); s.findEnabled() != 0 {
			return true
		}
		limit -= nap
	}
	return false
}

// Unfinished says, of a closed scheduler, where each thread stood that had not
// finished its run.
func (s *Scheduler) Unfinished() []string {
	var lines []string
	for id := range s.live.All() {
		t := s.threads[id]
		if t.pending.Kind == Start || t.pending.Kind == Call || t == s.time.firer {
			continue
		}
		line := fmt.Sprintf("%s is at %v", ThreadName(t.ID), t.site)
		if t.pending.What != "" && !s.Enabled.Has(id) {
			line += ", waiting for " + t.pending.What + s.holders[t.ID]
		} else if len(t.loop) > 0 {
			line = fmt.Sprintf("%s repeats its steps at %v", ThreadName(id), strings.Trim(fmt.Sprint(t.loop), "[]"))
		}
		lines = append(lines, line)
	}
	return lines
}

// noteHolders records who holds what each thread waits for, before unwinding
// releases it.
func (s *Scheduler) noteHolders() {
	s.holders = map[int]string{}
	for id := range s.live.All() {
		t := s.threads[id]
		switch lock := s.locks[t.pending.Addr]; {
		case lock.Held && lock.Holder == t.ID:
			s.holders[t.ID] = " that it holds itself"
		case lock.Held:
			s.holders[t.ID] = " held by " + ThreadName(lock.Holder)
		case lock.Readers > 0:
			s.holders[t.ID] = " held for reading"
		}
	}
}

// ThreadName returns the name that reports give a thread.
func ThreadName(id int) string {
	if id == 0 {
		return "the main thread"
	}
	return fmt.Sprintf("thread %d", id)
}
