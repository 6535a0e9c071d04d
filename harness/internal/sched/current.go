// Package sched is what the drop-in packages and the marks talk to.
//
// A [Thread] is a goroutine that the harness is watching. A real thread runs
// freely, and only keeps time for its marks. A controlled thread belongs to a
// [Scheduler], which runs one thread at a time.
//
// A step is what a controlled thread does from one scheduling point to the
// next: one access through a drop-in type, and the plain code that follows it.
package sched

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
)

// Watched counts the threads of the whole process. While it is zero, an access
// or a mark costs one load and one branch. It is a bare integer, read with
// atomic.LoadUint32, because anything more keeps the callers from being inlined.
var Watched uint32

type registration struct {
	goroutine uintptr
	thread    *Thread
}

// The registry is replaced whole on each change. Threads outlive executions, so
// changes are rare and the list is short.
var (
	registry     atomic.Pointer[[]registration]
	registryLock sync.Mutex
)

// Current returns the calling goroutine's Thread, or nil if it has none.
func Current() *Thread {
	if atomic.LoadUint32(&Watched) == 0 {
		return nil
	}
	id := goroutine.ID()
	for _, r := range *registry.Load() {
		if r.goroutine == id {
			return r.thread
		}
	}
	return nil
}

// Controlled returns the calling goroutine's Thread if a scheduler runs it. It
// is how a blocking operation begins: it counts as an access on a real thread.
func Controlled() *Thread {
	t := Current()
	if t != nil && t.scheduler == nil {
		t.accessFreely()
		return nil
	}
	return t
}

// Attach makes t the calling goroutine's Thread. The goroutine must call the
// returned function before it ends.
func (t *Thread) Attach() (detach func()) {
	t.goroutine.Store(goroutine.Number())
	own := registration{goroutine.ID(), t}
	updateRegistry(func(all []registration) []registration { return append(all, own) })
	return func() {
		updateRegistry(func(all []registration) []registration {
			return slices.DeleteFunc(all, func(r registration) bool { return r == own })
		})
	}
}

func updateRegistry(change func([]registration) []registration) {
	registryLock.Lock()
	defer registryLock.Unlock()
	var all []registration
	if old := registry.Load(); old != nil {
		all = slices.Clone(*old)
	}
	all = change(all)
	registry.Store(&all)
	atomic.StoreUint32(&Watched, uint32(len(all)))
}
