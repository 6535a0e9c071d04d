package herlihywing

import (
	"math/bits"
	plain "sync/atomic"

	"github.com/linpoint/linpoint/harness/atomic"
)

// An array is the paper's infinite array. Beyond the first few slots, chunk k has those
// from 2^k up to twice that, and is made when it is first needed. That is no step of the
// algorithm, so it uses the standard atomics, which the scheduler does not see.
type array[T any] struct {
	first  [8]atomic.Pointer[T]
	chunks [63]plain.Pointer[[]atomic.Pointer[T]]
}

func (a *array[T]) at(i int64) *atomic.Pointer[T] {
	if i < int64(len(a.first)) {
		return &a.first[i]
	}
	k := bits.Len64(uint64(i)) - 1
	size := int64(1) << k
	if a.chunks[k].Load() == nil {
		a.chunks[k].CompareAndSwap(nil, new(make([]atomic.Pointer[T], size)))
	}
	return &(*a.chunks[k].Load())[i-size]
}
