package sync

import (
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Pool is a [sync.Pool]. Under the scheduler it drops nothing, and gives out the item that was
// put last, which is the likeliest to show a use after Put.
type Pool sync.Pool

// Put adds x to the pool.
func (p *Pool) Put(x any) {
	if t := sched.Acting(); t == nil {
		(*sync.Pool)(p).Put(x)
	} else if x != nil {
		t.Pooled(unsafe.Pointer(p), func(items []any) []any { return append(items, x) })
	}
}

// Get takes an item from the pool. If there is none, it returns what p.New does, or nil.
func (p *Pool) Get() (x any) {
	t := sched.Acting()
	if t == nil {
		return (*sync.Pool)(p).Get()
	}
	t.Pooled(unsafe.Pointer(p), func(items []any) []any {
		if n := len(items); n > 0 {
			x, items = items[n-1], items[:n-1]
		}
		return items
	})
	if x == nil && p.New != nil {
		return p.New()
	}
	return x
}
