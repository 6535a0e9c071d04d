package atomic

import (
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Pointer is an [atomic.Pointer].
//
// Its methods are spelt out in terms of the compiler's intrinsics, rather than
// by wrapping the original's, so that they stay cheap enough to be inlined.
type Pointer[T any] struct {
	_ [0]*T // forbids conversion between Pointers of different types
	_ noCopy
	v unsafe.Pointer
}

// noCopy makes go vet report copies.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Load atomically loads and returns the value stored in x.
func (x *Pointer[T]) Load() *T {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.Read(unsafe.Pointer(x))
	}
	return (*T)(atomic.LoadPointer(&x.v))
}

// Store atomically stores val into x.
func (x *Pointer[T]) Store(val *T) {
	writePointer(unsafe.Pointer(x))
	atomic.StorePointer(&x.v, unsafe.Pointer(val))
}

// Swap atomically stores next into x and returns the previous value.
func (x *Pointer[T]) Swap(next *T) (old *T) {
	writePointer(unsafe.Pointer(x))
	return (*T)(atomic.SwapPointer(&x.v, unsafe.Pointer(next)))
}

// CompareAndSwap atomically stores next into x if x holds old.
func (x *Pointer[T]) CompareAndSwap(old, next *T) (swapped bool) {
	return compareAndSwap(sched.WritePointer, atomic.CompareAndSwapPointer, &x.v, unsafe.Pointer(old), unsafe.Pointer(next))
}

// compareAndSwap is given the functions that it calls because the inliner, which
// has no budget for two direct calls, charges little for calling a parameter.
func compareAndSwap(before func(unsafe.Pointer), swap func(addr *unsafe.Pointer, old, next unsafe.Pointer) bool, addr *unsafe.Pointer, old, next unsafe.Pointer) bool {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		before(unsafe.Pointer(addr))
	}
	return swap(addr, old, next)
}

// LoadPointer is [atomic.LoadPointer].
func LoadPointer(addr *unsafe.Pointer) (val unsafe.Pointer) {
	read(unsafe.Pointer(addr))
	return atomic.LoadPointer(addr)
}

// StorePointer is [atomic.StorePointer].
func StorePointer(addr *unsafe.Pointer, val unsafe.Pointer) {
	writePointer(unsafe.Pointer(addr))
	atomic.StorePointer(addr, val)
}

// SwapPointer is [atomic.SwapPointer].
func SwapPointer(addr *unsafe.Pointer, next unsafe.Pointer) (old unsafe.Pointer) {
	writePointer(unsafe.Pointer(addr))
	return atomic.SwapPointer(addr, next)
}

// CompareAndSwapPointer is [atomic.CompareAndSwapPointer].
func CompareAndSwapPointer(addr *unsafe.Pointer, old, next unsafe.Pointer) (swapped bool) {
	writePointer(unsafe.Pointer(addr))
	return atomic.CompareAndSwapPointer(addr, old, next)
}
