package harness_test

import (
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
)

type retrying struct{ n atomic.Int64 }

func (c *retrying) Add(d int64) int64 {
	for {
		if n := c.n.Load(); c.n.CompareAndSwap(n, n+d) {
			return n
		}
	}
}

type underLock struct {
	mu sync.Mutex
	n  int64
}

func (c *underLock) Add(d int64) int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.n += d
	return c.n - d
}

// Each of these is linearisable as its own specification, but not as the other's.
type givesTheSum struct{ underLock }

func (c *givesTheSum) Add(d int64) int64 { return c.underLock.Add(d) + d }

type inTwoSteps struct{ n atomic.Int64 }

func (c *inTwoSteps) Add(d int64) int64 {
	n := c.n.Load()
	c.n.Store(n + d)
	return n
}

func refining[F, A any](t *testing.T, options ...harness.Option) (harness.Result, error) {
	subject := harness.NewSubject("", func() *F { return new(F) }, harness.Refines(func() *A { return new(A) }), harness.Seed(1), harness.Executions(2000))
	return subject.Run(t.Context(), harness.Explore, options...)
}

func TestEveryHistoryIsFoundAmongTheAbstractions(t *testing.T) {
	for _, options := range [][]harness.Option{nil, {harness.Threads(2), harness.Ops(1)}} {
		r, err := refining[retrying, underLock](t, options...)
		if err != nil || r.Verdict != harness.Pass || len(r.Notes) > 0 || r.Exhaustive != (options != nil) ||
			r.Counts["histories found among the abstraction's"] != r.Executions {
			t.Error(r, err)
		}
	}
}

func TestRefinementFails(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	for _, c := range []struct {
		run  func(*testing.T, ...harness.Option) (harness.Result, error)
		kind harness.Kind
		text string
	}{
		{refining[retrying, givesTheSum], harness.Annotation, "no schedule of the abstraction gives this history"},
		{refining[retrying, inTwoSteps], harness.Annotation, "the abstraction is itself wrong (not-linearisable)"},
		{refining[inTwoSteps, underLock], harness.NotLinearisable, "no schedule of the abstraction gives this history"},
	} {
		if r, err := c.run(t); err != nil || r.Verdict != harness.Fail || r.Failure.Kind != c.kind || !strings.Contains(r.String(), c.text) {
			t.Errorf("want %s with %q, got %v, %v", c.kind, c.text, r, err)
		}
	}
}

func TestRefinementSaysWhatItCannotCheck(t *testing.T) {
	if _, err := refining[retrying, tallied](t); err == nil || !strings.Contains(err.Error(), "has no method Add") {
		t.Error(err)
	}
	r, err := refining[retrying, underLock](t, harness.Threads(2), harness.Ops(40), harness.Executions(20))
	if err != nil || r.Verdict != harness.Unknown || !strings.Contains(r.Message, "abstraction") {
		t.Error(r, err)
	}
}
