package subjects

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
)

func require(ok bool) {
	if !ok {
		panic("not so")
	}
}

var globalLock sync.Mutex

func TestWaitsEndWhenTheyShould(t *testing.T) {
	verdicts(t, harness.Pass, 20, map[string]func() *duet{
		"the deadline of a context": func() *duet {
			return both(func() {
				ctx, cancel := context.WithTimeoutCause(context.Background(), time.Hour, errors.ErrUnsupported)
				defer cancel()
				child, cancelChild := context.WithCancel(ctx)
				defer cancelChild()
				deadline, _ := child.Deadline()
				require(time.Until(deadline) > time.Minute && child.Err() == nil)
				<-child.Done()
				require(ctx.Err() == context.DeadlineExceeded && child.Err() == ctx.Err() && context.Cause(child) == errors.ErrUnsupported)
			})
		},
		"a context that is cancelled first": func() *duet {
			parent, cancel := context.WithCancel(context.Background())
			return &duet{first: cancel, second: func() {
				ctx, cancel := context.WithTimeout(parent, time.Hour)
				defer cancel()
				<-ctx.Done()
				require(ctx.Err() == context.Canceled || parent.Err() == nil)
			}}
		},
		"a spin that reads the clock": func() *duet {
			var held, never atomic.Bool
			return &duet{first: func() { held.Store(true); held.Store(false) }, second: func() {
				for start := time.Now(); held.Load(); {
					require(time.Since(start) < 10*time.Millisecond)
				}
				for start := time.Now(); !never.Load() && time.Since(start) < time.Hour; {
				}
			}}
		},
		"a timeout beside long work": func() *duet {
			return &duet{first: func() {}, second: func() {
				done, items := make(chan int, 1), make([]int, 100)
				go func() {
					for range 2000 {
						for i := range items {
							items[i]++
						}
					}
					done <- 0
				}()
				select {
				case <-done:
				case <-time.After(time.Minute):
					require(false)
				}
			}}
		},
	})
}

func TestAGlobalLockIsFreeForTheNextExecution(t *testing.T) {
	verdicts(t, harness.Pass, 300, map[string]func() *duet{
		"a sleep with a global lock": func() *duet {
			return both(func() {
				globalLock.Lock()
				go func() {
					globalLock.Lock()
					time.Sleep(time.Second)
					globalLock.Unlock()
				}()
				globalLock.Unlock()
			})
		},
	})
}

func TestManyShortGoroutines(t *testing.T) {
	r := explore(t, func() *duet {
		var n atomic.Int64
		for range 200 {
			go n.Add(1)
		}
		return both(func() { n.Load() })
	}, together, harness.Executions(20))
	if strings.Contains(r.String(), "more than the scheduler can hold") {
		t.Error("want them all controlled")
	}
}
