// Package limit says when reading or checking a history must stop.
package limit

import (
	"context"
	"errors"
	"runtime"
	"runtime/metrics"
)

// An Error says which limit was reached.
type Error string

func (e Error) Error() string { return string(e) }

// The limits.
const (
	Time      Error = "the time limit was reached"
	Memory    Error = "the memory limit was reached"
	Interrupt Error = "the check was interrupted"
)

// Of returns the limit that has ended ctx, or nil.
func Of(ctx context.Context) error {
	switch err := ctx.Err(); {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return Time
	}
	return Interrupt
}

// OverMemory reports whether the heap, with extra bytes more, would be over a limit,
// and not merely with garbage such as an earlier check leaves. Zero is no limit.
func OverMemory(limit, extra uint64) bool {
	if limit == 0 || heap()+extra <= limit {
		return false
	}
	runtime.GC()
	return heap()+extra > limit-limit/4
}

func heap() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
