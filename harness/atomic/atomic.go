// Package atomic is a drop-in replacement for [sync/atomic], whose operations are
// the scheduling points of linpoint's scheduler.
//
// Change the import, and nothing else. The types have the size and alignment of
// the originals. On a goroutine that the harness is not watching, each operation
// goes straight to the original, after one load and one branch.
package atomic

//go:generate go run ./internal/generate integers.go

import (
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Bool is an [atomic.Bool].
type Bool struct{ v atomic.Bool }

// Load atomically loads and returns the value stored in x.
func (x *Bool) Load() bool {
	read(unsafe.Pointer(x))
	return x.v.Load()
}

// Store atomically stores val into x.
func (x *Bool) Store(val bool) {
	write32(unsafe.Pointer(x))
	x.v.Store(val)
}

// Swap atomically stores next into x and returns the previous value.
func (x *Bool) Swap(next bool) (old bool) {
	write32(unsafe.Pointer(x))
	return x.v.Swap(next)
}

// CompareAndSwap atomically stores next into x if x holds old.
func (x *Bool) CompareAndSwap(old, next bool) (swapped bool) {
	write32(unsafe.Pointer(x))
	return x.v.CompareAndSwap(old, next)
}

// A Value is an [atomic.Value].
type Value struct{ v atomic.Value }

// Load returns the value set by the most recent Store, or nil.
func (x *Value) Load() (val any) {
	read(unsafe.Pointer(x))
	return x.v.Load()
}

// Store sets the value of x. All values stored must have the same type.
func (x *Value) Store(val any) {
	write(unsafe.Pointer(x))
	x.v.Store(val)
}

// Swap stores next into x and returns the previous value.
func (x *Value) Swap(next any) (old any) {
	write(unsafe.Pointer(x))
	return x.v.Swap(next)
}

// CompareAndSwap atomically stores next into x if x holds old.
func (x *Value) CompareAndSwap(old, next any) (swapped bool) {
	write(unsafe.Pointer(x))
	return x.v.CompareAndSwap(old, next)
}

func read(addr unsafe.Pointer) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.Read(addr)
	}
}

func write(addr unsafe.Pointer) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.Write(addr)
	}
}

func write32(addr unsafe.Pointer) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.Write32(addr)
	}
}

func write64(addr unsafe.Pointer) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.Write64(addr)
	}
}

func writePointer(addr unsafe.Pointer) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.WritePointer(addr)
	}
}
