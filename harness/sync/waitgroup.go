package sync

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A WaitGroup is a [sync.WaitGroup].
type WaitGroup struct {
	_     [0]sync.WaitGroup
	state atomic.Pointer[waitGroupState]
	_     [unsafe.Sizeof(sync.WaitGroup{}) - unsafe.Sizeof(uintptr(0))]byte
}

// The original does not tell its count, which the scheduler needs.
type waitGroupState struct {
	wg    sync.WaitGroup
	count atomic.Int64
}

// lazily returns what p points to, making it first if p is nil.
func lazily[T any](p *atomic.Pointer[T]) *T {
	if p.Load() == nil {
		p.CompareAndSwap(nil, new(T))
	}
	return p.Load()
}

// Add adds delta to the count, and wakes the waiters if that makes it zero.
func (wg *WaitGroup) Add(delta int) {
	sched.Before(sched.Release, unsafe.Pointer(wg))
	state := lazily(&wg.state)
	state.count.Add(int64(delta))
	state.wg.Add(delta)
}

// Done takes one from the count.
func (wg *WaitGroup) Done() { wg.Add(-1) }

// Go calls f on a new goroutine, which counts until f returns. The scheduler
// controls that goroutine only under "linpoint test".
func (wg *WaitGroup) Go(f func()) {
	wg.Add(1)
	sched.Go(func() {
		defer wg.Done()
		f()
	})
}

// Wait waits until the count is zero.
func (wg *WaitGroup) Wait() {
	state := lazily(&wg.state)
	if t := sched.Controlled(); t != nil {
		ready := func() bool { return state.count.Load() == 0 }
		t.Step(sched.Access{Kind: sched.Acquire, Addr: unsafe.Pointer(wg), Ready: ready, What: "a WaitGroup"})
	}
	state.wg.Wait()
}
