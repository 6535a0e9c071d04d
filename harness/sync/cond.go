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

// waiters is a queue of channels, each of which is sent to once to wake its owner.
type waiters struct {
	mu    sync.Mutex
	queue []chan struct{}
}

// NewCond returns a Cond with the Locker l.
func NewCond(l Locker) *Cond { return &Cond{L: l} }

// Wait unlocks c.L, waits to be woken, and locks c.L again.
func (c *Cond) Wait() {
	sched.Write(unsafe.Pointer(c))
	woken := make(chan struct{}, 1)
	w := lazily(&c.state)
	w.mu.Lock()
	w.queue = append(w.queue, woken)
	w.mu.Unlock()

	c.L.Unlock()
	if t := sched.Controlled(); t != nil {
		ready := func() bool { return len(woken) > 0 }
		t.Step(sched.Access{Kind: sched.Acquire, Addr: unsafe.Pointer(c), Ready: ready, What: "a Cond"})
	}
	<-woken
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
	for _, woken := range w.queue[:n] {
		woken <- struct{}{}
	}
	w.queue = w.queue[n:]
}
