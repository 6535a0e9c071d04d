//go:build !(amd64 || arm64) || purego

package goroutine

import (
	"runtime"
	"unsafe"
)

// These forms work on any processor, and take microseconds.

// ID returns a number that no other running goroutine has.
func ID() uintptr { return uintptr(Number()) }

// Place returns the calling goroutine's place.
func Place() (p Returns) {
	runtime.Callers(3, p[:])
	return p
}

// Shared returns p. Keeping the result moves p's target to the heap.
func Shared(p unsafe.Pointer) unsafe.Pointer { return p }
