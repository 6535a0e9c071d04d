package bench

import (
	"context"
	"fmt"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness"
)

// A crash is a structure that panicked or hung as it was measured.
type crash struct {
	kind    harness.Kind
	message string
	stuck   bool // goroutines were left behind
}

func (c *crash) Error() string { return c.message }

// A crew runs a structure's code on goroutines of its own, and watches them and the heap.
type crew struct {
	running atomic.Int32
	ended   chan struct{} // has a value when running may have changed
	stop    atomic.Bool
	crashed atomic.Pointer[crash]

	ticker               *time.Ticker
	heap                 [1]metrics.Sample
	baseline, peak, most uint64
	capped               bool
}

// Waiting is counted in ticks, so that a machine that is suspended does not look like a hang.
const (
	tick         = 5 * time.Millisecond
	blockedAfter = 400 * time.Millisecond
	hungAfter    = 10 * time.Second
)

func newCrew(maxMemory uint64) *crew {
	c := &crew{ended: make(chan struct{}, 1), ticker: time.NewTicker(tick), most: maxMemory}
	c.heap[0].Name = "/memory/classes/heap/objects:bytes"
	return c
}

func (c *crew) heapSize() uint64 {
	metrics.Read(c.heap[:])
	return c.heap[0].Value.Uint64()
}

func (c *crew) watchHeap() {
	c.peak = max(c.peak, max(c.heapSize(), c.baseline)-c.baseline)
	if c.peak > c.most {
		c.capped = true
		c.stop.Store(true)
	}
}

// start runs f, which counts as running until it returns.
func (c *crew) start(f func()) {
	c.running.Add(1)
	go func() {
		returned := false
		defer func() {
			if cause := recover(); !returned {
				c.crashed.CompareAndSwap(nil, &crash{kind: harness.Panic, message: fmt.Sprintf("it panicked as it was measured: %v", cause)})
				c.stop.Store(true)
			}
			c.running.Add(-1)
			select {
			case c.ended <- struct{}{}:
			default:
			}
		}()
		f()
		returned = true
	}()
}

// await reports whether all but some of the goroutines ended. It gives up when they are due to,
// and none has for the given time.
func (c *crew) await(ctx context.Context, but int32, due time.Time, patience time.Duration) bool {
	defer c.watchHeap()
	for waited := time.Duration(0); c.running.Load() > but; {
		select {
		case <-c.ended:
			waited = 0
		case <-c.ticker.C:
			if c.watchHeap(); ctx.Err() != nil {
				c.stop.Store(true)
			}
			if c.stop.Load() || time.Now().After(due) {
				waited += tick
			}
			if waited > patience {
				return false
			}
		}
	}
	return true
}

// finish is await for goroutines that must end.
func (c *crew) finish(ctx context.Context, but int32, due time.Time) error {
	ended, first := c.await(ctx, but, due, hungAfter), c.crashed.Load()
	switch {
	case first != nil:
		return &crash{first.kind, first.message, !ended}
	case !ended:
		return &crash{harness.Livelock, fmt.Sprintf("an operation did not return in %v as it was measured", hungAfter), true}
	}
	return ctx.Err()
}
