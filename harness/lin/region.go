package lin

import (
	"sync/atomic"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Share makes a region or a lock that the annotations declare under name. Its arguments are p,
// by which it is known from then on, and the rest. The cells that its invariant describes must be
// the caller's own, and pass to it. The caller gets the right to use it, and any thread that is
// not given a share of that right must keep out.
//
// For a lock, p points to a struct with one Mutex of harness/sync. If that is locked, the caller
// keeps the cells until it is unlocked.
//
// Like [At], Share begins a new step. It may be called from the subject's constructor.
func Share[T any](name string, p *T, rest ...any) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		region(sched.RegionCall{Name: name}, p, rest)
	}
}

// Dissolve ends the region or the lock that [Share] made of p, and its cells become the caller's
// own. The caller must have the whole of the right to use it.
func Dissolve[T any](p *T) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		region(sched.RegionCall{Dissolve: true}, p, nil)
	}
}

func region(call sched.RegionCall, p any, rest []any) {
	if t := sched.Current(); t != nil {
		call.Args = append([]any{p}, rest...)
		t.Region(call)
	}
}
