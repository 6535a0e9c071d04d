//go:build linpoint_rewritten

package hooks

import (
	"context"
	"time"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// stepping makes a cancellation a step. The channel that it closes is seen to be closed.
func stepping(ctx context.Context, cancel context.CancelFunc) (context.Context, context.CancelFunc) {
	return ctx, func() { Opaque(cancel, "cancel")() }
}

// WithCancel stands for context.WithCancel.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	return stepping(context.WithCancel(parent))
}

// WithCancelCause stands for context.WithCancelCause.
func WithCancelCause(parent context.Context) (context.Context, context.CancelCauseFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	return ctx, func(cause error) { Opaque(cancel, "cancel")(cause) }
}

// WithTimeout stands for context.WithTimeout.
func WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return stepping(Uncontrolled(context.WithTimeout, "the deadline of a context")(parent, d))
}

// WithDeadline stands for context.WithDeadline.
func WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	if sched.Acting() != nil {
		return WithTimeout(parent, Until(deadline))
	}
	return stepping(context.WithDeadline(parent, deadline))
}
