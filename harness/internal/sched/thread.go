package sched

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"unsafe"
)

// A Group is what the threads of a run share.
type Group struct {
	// Clock orders calls, returns and marks.
	Clock atomic.Int64
	_     [56]byte

	// Package is the import path whose marks count. A structure may be built
	// from others, and their points are not its own.
	Package string

	stopped  atomic.Bool
	accessed atomic.Bool
	foreign  atomic.Pointer[string]
}

// Stop makes each of the group's threads end at its next access.
func (g *Group) Stop() { g.stopped.Store(true) }

// Stopped reports whether Stop has been called.
func (g *Group) Stopped() bool { return g.stopped.Load() }

// Accessed reports whether any operation has used a drop-in type.
func (g *Group) Accessed() bool { return g.accessed.Load() }

// Foreign returns a package whose marks were ignored, or "".
func (g *Group) Foreign() string {
	if pkg := g.foreign.Load(); pkg != nil {
		return *pkg
	}
	return ""
}

// NoOp is the operation of a thread that is in none.
const NoOp = -1

// A Thread is a goroutine that the harness is watching.
type Thread struct {
	// ID is 0 for the thread that runs the prefix and the suffix.
	ID int
	// Op is the index in the scenario of the operation in progress, or NoOp.
	Op int
	// Memory is the execution's *ledger.Shelf, while t is in the subject's code for it.
	Memory any

	group     *Group
	goroutine atomic.Uint64
	// instant is the earliest time at which the latest access can have happened.
	instant int64
	markLog

	// Noise is how often a real thread dawdles before an access, out of 256.
	Noise uint8
	Rand  rand.PCG

	control // zero for a real thread
}

// NewThread returns a real thread.
func NewThread(g *Group, id int) *Thread { return &Thread{ID: id, Op: NoOp, group: g} }

// Goroutine returns the number of t's goroutine in stack dumps.
func (t *Thread) Goroutine() uint64 { return t.goroutine.Load() }

// Call starts an operation, and returns the time.
func (t *Thread) Call(op int) int64 {
	if t.scheduler != nil {
		t.point(&Access{Kind: Call})
	}
	t.Op, t.instant = op, t.tick()
	if t.scheduler != nil && !t.free.Load() {
		t.scheduler.step.Op = op
		t.scheduler.step.Effects |= Called
		t.scheduler.time.leaps, t.scheduler.time.pace, t.course = 0, 0, course{}
	}
	return t.instant
}

// Return ends the operation, and returns the time.
func (t *Thread) Return() int64 {
	if t.Op = NoOp; t.scheduler != nil && !t.scheduler.abandoned.Load() {
		t.scheduler.step.Effects |= Returned
	}
	return t.tick()
}

// tick returns a new time. Threads that take turns need no atomic counter.
func (t *Thread) tick() int64 {
	const late = 1 << 61 // after any time that a scheduler has given
	switch s := t.scheduler; {
	case s == nil:
		return t.group.Clock.Add(1)
	case s.abandoned.Load():
		return late + t.group.Clock.Add(1)
	default:
		s.clock++
		return s.clock
	}
}

// An AccessKind says what begins a step.
type AccessKind uint8

// The kinds of access.
const (
	Start   AccessKind = iota // a thread begins
	Call                      // an operation is called
	Assert                    // lin.At
	Load                      // shared memory is read
	Store                     // shared memory is, or may be, written
	Acquire                   // a lock is taken, or a wait ends
	Release                   // a lock is given up, or a waiter is woken
)

// An Access is what begins a step.
type Access struct {
	Kind      AccessKind
	Exclusive bool // see Event
	Aside     bool // it is the memory judge's own, and so no sign of a spin loop
	// Size, if not 0, is that of the word at Addr, by which to tell whether it changed.
	Size  uint8
	plain bool // it orders nothing
	Addr  unsafe.Pointer
	// Ready, if set, reports whether the access would not block. It must change
	// nothing. What names the thing waited for.
	Ready func() bool
	What  string
}

// Read is called before a drop-in type reads addr.
//
//go:noinline
func Read(addr unsafe.Pointer) { Before(Load, addr) }

// Write is called before a drop-in type writes addr, or tries to.
//
//go:noinline
func Write(addr unsafe.Pointer) { Before(Store, addr) }

// Write32 is Write for a word, which may well stay as it is.
//
//go:noinline
func Write32(addr unsafe.Pointer) { writeWord(addr, 4) }

// Write64 is like Write32.
//
//go:noinline
func Write64(addr unsafe.Pointer) { writeWord(addr, 8) }

// WritePointer is like Write32.
//
//go:noinline
func WritePointer(addr unsafe.Pointer) { writeWord(addr, uint8(unsafe.Sizeof(addr))) }

func writeWord(addr unsafe.Pointer, size uint8) {
	if t := Controlled(); t != nil {
		t.Step(Access{Kind: Store, Addr: addr, Size: size})
	}
}

// Before is called before any access that cannot block.
func Before(kind AccessKind, addr unsafe.Pointer) {
	if t := Controlled(); t != nil {
		t.Step(Access{Kind: kind, Addr: addr})
	}
}

// Step returns when the controlled thread t is to make the access.
func (t *Thread) Step(a Access) {
	// A thread that is alone needs no scheduling points, until it seems to be stuck.
	const stuck = 1 << 14
	if t.noteAccess(); t.scheduler.solo && t.hurried < stuck && !t.scheduler.abandoned.Load() && (a.Ready == nil || a.Ready()) {
		t.hurried, t.instant = t.hurried+1, t.tick()
		return
	}
	if t.point(&a); !t.free.Load() {
		t.instant = t.scheduler.step.Instant
	}
}

func (t *Thread) noteAccess() {
	if t.Op != NoOp && !t.group.accessed.Load() {
		t.group.accessed.Store(true)
	}
}

// accessFreely opens the window of a mark that may follow a real thread's
// access. A time taken after the access would not do, since other threads can
// get in between, and a lock round both would remove the races under test.
func (t *Thread) accessFreely() {
	if t.Op == NoOp {
		return
	}
	if t.group.Stopped() {
		runtime.Goexit()
	}
	t.noteAccess()
	if t.Noise > 0 {
		t.dawdle()
	}
	t.instant = t.group.Clock.Load() + 1
}

func (t *Thread) dawdle() {
	switch r := t.Rand.Uint64(); {
	case uint8(r) >= t.Noise:
	case r>>8&1 == 0:
		runtime.Gosched()
	default:
		t.Spin(int(r >> 9 & 1023))
	}
}

// Spin wastes about n processor cycles.
func (t *Thread) Spin(n int) {
	for range n {
		_ = t.group.Stopped()
	}
}
