package check

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/histories/internal/limit"
)

// withinLimits runs the check on a goroutine of its own, so that it can return when a
// limit is reached even if a model's step does not. It turns a panic into an error.
func (c *checker) withinLimits(ctx context.Context) (Result, error) {
	type answer struct {
		Result
		err error
	}
	if err := limit.Of(ctx); err != nil {
		return Result{}, err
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
		a.Result, a.err = c.run(ctx)
	}()

	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	for ticks := 1; ; ticks++ {
		select {
		case a := <-done:
			if a.err == nil || ctx.Err() == nil {
				return a.Result, a.err
			}
		case <-ticker.C:
			if limit.OverMemory(c.MaxMemory, 0) {
				return Result{}, limit.Memory
			}
			if c.Progress != nil && ticks%25 == 0 {
				c.Progress(c.soFar())
			}
		case <-ctx.Done():
			return Result{}, limit.Of(ctx)
		}
	}
}

func modelPanic(value any) error { return fmt.Errorf("the model panicked: %v", value) }

// progress is what a check has established so far. It is read while the check may still
// be running.
type progress struct {
	ordered atomic.Int64
	known   atomic.Pointer[interim]
}

// An interim is a violation that stands even if a limit ends the check before something.
type interim struct {
	Result
	before string
}

func (p *progress) fallBackOn(r Result, before string) { p.known.Store(&interim{r, before}) }

func (c *checker) soFar() int { return min(int(c.ordered.Load()), len(c.table.Rows())) }

// stoppedBy returns the result of a check that reached a limit.
func (c *checker) stoppedBy(reached limit.Error) Result {
	if known := c.known.Load(); known != nil {
		r := known.Result
		r.Message += fmt.Sprintf("; %v before %s", reached, known.before)
		return r
	}
	r := Result{Verdict: Unknown, Engine: Search, Message: fmt.Sprintf("%v with %d of %d operations ordered", reached, c.soFar(), len(c.table.Rows()))}
	if c.Engine == Porcupine {
		r.Engine = Porcupine
	}
	return r
}
