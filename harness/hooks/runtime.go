//go:build linpoint_rewritten

package hooks

import (
	"runtime"

	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/sync"
)

// Gosched stands for runtime.Gosched. It needs no scheduling point of its own, since the accesses
// round it have theirs.
func Gosched() {
	if t := sched.Acting(); t != nil {
		t.Idle(20)
	} else {
		runtime.Gosched()
	}
}

// The rest stand for calls of the runtime's own functions by go:linkname. Each is given the
// function, and returns the one to call.

// Drawn is for one that returns a random number.
func Drawn[N integer](native func() N) func() N { return func() N { return drawn(native) } }

// DrawnBelow is for one that returns a random number below its argument.
func DrawnBelow[N integer](native func(N) N) func(N) N {
	return func(n N) N {
		if sched.Acting() == nil || n == 0 {
			return native(n)
		}
		return RandN(n)
	}
}

// Nanotime is for one that reads the clock.
func Nanotime(native func() int64) func() int64 {
	return func() int64 {
		if t := sched.Acting(); t != nil {
			return t.Now().UnixNano()
		}
		return native()
	}
}

// Pin is for procPin. A thread that is pinned cannot be paused, so a lock stands for the processor.
func Pin(native func() int) func() int {
	return func() int {
		t := sched.Acting()
		if t == nil {
			return native()
		}
		id := t.ID % runtime.GOMAXPROCS(0)
		sched.Local[sync.Mutex](t, id).Lock()
		return id
	}
}

// Unpin is for procUnpin.
func Unpin(native func()) func() {
	return func() {
		if t := sched.Acting(); t != nil {
			sched.Local[sync.Mutex](t, t.ID%runtime.GOMAXPROCS(0)).Unlock()
		} else {
			native()
		}
	}
}
