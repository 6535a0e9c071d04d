//go:build linpoint_rewritten

package hooks

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// WithCancel stands for context.WithCancel.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := WithCancelCause(parent)
	return ctx, func() { cancel(nil) }
}

// WithCancelCause stands for context.WithCancelCause. A cancellation is a step, and the channel that
// it closes is seen to be closed.
func WithCancelCause(parent context.Context) (context.Context, context.CancelCauseFunc) {
	if sched.Acting() != nil && parent != nil {
		if deadline, ok := parent.Deadline(); ok {
			c := newDated(parent, deadline)
			return c, func(cause error) { c.end(context.Canceled, cause) }
		}
	}
	ctx, cancel := context.WithCancelCause(parent)
	return ctx, func(cause error) { Opaque(cancel, "cancel")(cause) }
}

// WithTimeout stands for context.WithTimeout.
func WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, Now().Add(d), nil)
}

// WithTimeoutCause stands for context.WithTimeoutCause.
func WithTimeoutCause(parent context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, Now().Add(d), cause)
}

// WithDeadline stands for context.WithDeadline.
func WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, deadline, nil)
}

// WithDeadlineCause stands for context.WithDeadlineCause.
func WithDeadlineCause(parent context.Context, deadline time.Time, cause error) (context.Context, context.CancelFunc) {
	if sched.Acting() == nil || parent == nil {
		ctx, cancel := context.WithDeadlineCause(parent, deadline, cause)
		return ctx, func() { Opaque(cancel, "cancel")() }
	}
	if earlier, ok := parent.Deadline(); ok && earlier.Before(deadline) && parent.Value(datedKey{}) != nil {
		return WithCancel(parent)
	}
	c := newDated(parent, deadline)
	expire := func() { c.end(context.DeadlineExceeded, cause) }
	d := Until(deadline)
	if d <= 0 {
		expire()
		return c, func() {}
	}
	timer := AfterFunc(d, expire)
	return c, func() {
		c.end(context.Canceled, nil)
		timer.Stop()
	}
}

// A dated is a context that has a deadline by a scheduler's clock, or is below one that has. The
// standard library passes its end on as a cancellation, so it works out its own error.
type dated struct {
	context.Context
	cancel   context.CancelCauseFunc
	parent   context.Context
	deadline time.Time
	err      atomic.Pointer[error] // nil if the parent ended first
}

type datedKey struct{}

func newDated(parent context.Context, deadline time.Time) *dated {
	c := &dated{parent: parent, deadline: deadline}
	c.Context, c.cancel = context.WithCancelCause(parent)
	return c
}

func (c *dated) end(err, cause error) {
	if Opaque(c.Context.Err, "cancel")() == nil {
		c.err.CompareAndSwap(nil, &err)
		if cause == nil {
			cause = err
		}
		c.cancel(cause)
	}
}

func (c *dated) Deadline() (time.Time, bool) { return c.deadline, true }

func (c *dated) Err() error {
	if c.Context.Err() == nil {
		return nil
	}
	if err := c.err.Load(); err != nil {
		return *err
	}
	return c.parent.Err()
}

func (c *dated) Value(key any) any {
	if key == (datedKey{}) {
		return c
	}
	return c.Context.Value(key)
}
