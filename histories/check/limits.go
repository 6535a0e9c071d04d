package check

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// pollEvery is how many cheap steps a loop takes between looks at its context.
const pollEvery = 256

// A limitError says which limit ended a check.
type limitError string

func (e limitError) Error() string { return string(e) }

// withinLimits calls run on a goroutine of its own, so that it can return when
// a limit is reached even if a model's step does not. It turns a panic into an
// error.
func withinLimits(ctx context.Context, maxMemory uint64, run func(context.Context) (Result, error)) (Result, error) {
	type answer struct {
		Result
		err error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan answer, 1)
	go func() {
		a := answer{err: errors.New("the model ended its goroutine")}
		defer func() {
			if r := recover(); r != nil {
				a.err = modelPanic(r)
			}
			done <- a
		}()
		a.Result, a.err = run(ctx)
	}()

	var tick <-chan time.Time
	if maxMemory > 0 {
		ticker := time.NewTicker(20 * time.Millisecond)
		defer ticker.Stop()
		tick = ticker.C
	}
	for {
		select {
		case a := <-done:
			if a.err == nil || ctx.Err() == nil {
				return a.Result, a.err
			}
		case <-tick:
			if overMemory(maxMemory) {
				return Result{}, limitError("the memory limit was reached")
			}
		case <-ctx.Done():
			if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				return Result{}, limitError("the time limit was reached")
			}
			return Result{}, limitError("the check was interrupted")
		}
	}
}

func modelPanic(value any) error { return fmt.Errorf("the model panicked: %v", value) }

// overMemory reports whether the heap is over the limit, and not merely with
// garbage, such as an earlier check leaves.
func overMemory(limit uint64) bool {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(sample); sample[0].Value.Uint64() <= limit {
		return false
	}
	runtime.GC()
	metrics.Read(sample)
	return sample[0].Value.Uint64() > limit-limit/4
}

// progress is what a check has established so far. It is read while the check
// may still be running.
type progress struct {
	finished atomic.Int64 // operations in partitions that passed
	deepest  atomic.Int64 // operations ordered in the partition in hand
	known    atomic.Pointer[Result]
}

func (p *progress) finish(ops int) {
	p.deepest.Store(0)
	p.finished.Add(int64(ops))
}

// fallBackOn keeps a violation that stands even if a limit ends the check.
func (p *progress) fallBackOn(r Result) { p.known.Store(&r) }

// stoppedBy returns the result of a check that reached a limit.
func (c *checker) stoppedBy(limit limitError) Result {
	if known := c.progress.known.Load(); known != nil {
		r := *known
		r.Message += fmt.Sprintf("; %v before the history could be checked without the windows", limit)
		return r
	}
	ordered := c.progress.finished.Load() + c.progress.deepest.Load()
	if c.engine == Porcupine && ordered == 0 { // it tells nothing until it ends
		return c.result(Unknown, -1, string(limit))
	}
	return c.result(Unknown, -1, fmt.Sprintf("%v with %d of %d operations ordered", limit, ordered, c.history.Len()))
}
