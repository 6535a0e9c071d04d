package sync

import (
	"math"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Cond is a [sync.Cond].
type Cond struct {
	// L is held while observing or changing the condition.
	L Locker

	state atomic.Pointer[waiters]
	_     [unsafe.Sizeof(sync.Cond{}) - unsafe.Sizeof(Locker(nil)) - unsafe.Sizeof(uintptr(0))]byte
}

type waiters struct {
	mu    sync.Mutex
	queue []*waiter
}

// A waiter sleeps on a real Cond, so that a dump of the stacks shows it as the original would.
type waiter struct {
	woken atomic.Bool
	bell  sync.Cond
}

// NewCond returns a Cond with the Locker l.
func NewCond(l Locker) *Cond { return &Cond{L: l} }

// Wait unlocks c.L, waits to be woken, and locks c.L again.
func (c *Cond) Wait() {
	sched.Write(unsafe.Pointer(c))
	w := lazily(&c.state)
	own := &waiter{bell: sync.Cond{L: &w.mu}}
	w.mu.Lock()
	w.queue = append(w.queue, own)
	w.mu.Unlock()

	c.L.Unlock()
	if t := sched.Controlled(); t != nil {
		t.Step(sched.Access{Kind: sched.Acquire, Addr: unsafe.Pointer(c), Ready: own.woken.Load, What: "a Cond"})
	}
	w.mu.Lock()
	for !own.woken.Load() {
		own.bell.Wait()
	}
	w.mu.Unlock()
	c.L.Lock()
}

// Signal wakes the goroutine that has waited longest, if there is one.
func (c *Cond) Signal() { c.wake(1) }

// Broadcast wakes every goroutine that is waiting.
func (c *Cond) Broadcast() { c.wake(math.MaxInt) }

func (c *Cond) wake(n int) {
	sched.Before(sched.Release, unsafe.Pointer(c))
	w := lazily(&c.state)
	w.mu.Lock()
	defer w.mu.Unlock()
	n = min(n, len(w.queue))
	for _, first := range w.queue[:n] {
		first.woken.Store(true)
		first.bell.Signal()
	}
	w.queue = w.queue[n:]
}
