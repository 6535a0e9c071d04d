package sched

import (
	"iter"
	"math/bits"
	"unsafe"
)

// A Strategy decides the schedule of the parallel phase.
type Strategy interface {
	// Choose returns the enabled thread that is to take the next step.
	Choose(*Choice) int
	// Pick returns which of n alternatives the step in progress, the last of the log, is to take.
	Pick(c *Choice, n int) int
}

// A Choice is what a strategy may know.
type Choice struct {
	// Log has the steps so far.
	Log     []Event
	Enabled Set
	// Running took the last step, or is 0 at first. Choosing another while it is
	// enabled is a pre-emption.
	Running int

	threads []*Thread
}

// Pending returns the address that a thread is about to access, or nil.
func (c *Choice) Pending(thread int) unsafe.Pointer { return c.threads[thread].pending.Addr }

// Key returns the key of a thread's next step.
func (c *Choice) Key(thread int) uint16 { return c.threads[thread].key }

// An Event is a step, as far as it bears on the order of steps.
type Event struct {
	Addr    unsafe.Pointer
	Enabled Set // when it was chosen
	Thread  uint8
	Kind    AccessKind
	Effects Effects
	// Exclusive says that it releases a lock that no other thread could have acquired before.
	Exclusive bool
	Picked    uint8 // the alternative that it took
	// Key, in rewritten code, is a hash of its operation, its line, and how often the operation has
	// been there. Unlike Addr, it is the same in the next execution. It is 0 for no access.
	Key uint16
}

// Effects are what a step turned out to do.
type Effects uint8

// The effects.
const (
	Wrote     Effects = 1 << iota // it changed what is at its address; a failed CAS does not
	Called                        // an operation began
	Returned                      // an operation ended
	Pointed                       // it has a point, or a prophecy of one
	Proposed                      // it has a candidate
	Unbounded                     // it changed memory elsewhere than at its address
	Backdated                     // it made a mark for an earlier step
)

// Preemptions counts the steps of a log that took over from a thread that could have gone on.
func Preemptions(log []Event) (n int) {
	for i := 1; i < len(log); i++ {
		if last := int(log[i-1].Thread); int(log[i].Thread) != last && log[i].Enabled.Has(last) {
			n++
		}
	}
	return n
}

// MaxThreads is the most threads that a scenario may have, besides the main one.
const MaxThreads = 63

// A Set is a set of threads.
type Set uint64

// Only returns the set of one thread.
func Only(thread int) Set { return 1 << (thread & 63) }

// Has reports whether a thread is in s.
func (s Set) Has(thread int) bool { return s&Only(thread) != 0 }

// Len returns the number of threads in s.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// First returns the lowest thread of s, which must not be empty.
func (s Set) First() int { return bits.TrailingZeros64(uint64(s)) }

// Nth returns the thread that has n others below it in s.
func (s Set) Nth(n int) int {
	for range n {
		s &= s - 1
	}
	return s.First()
}

// Prefer returns thread if it is in s, and otherwise the lowest.
func (s Set) Prefer(thread int) int {
	if s.Has(thread) {
		return thread
	}
	return s.First()
}

// All yields the threads of s.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; s != 0 && yield(s.First()); s &= s - 1 {
		}
	}
}
