//go:build (amd64 || arm64) && !purego

package goroutine

import "unsafe"

// ID returns a number that no other running goroutine has: the address of the
// runtime's record of this one. It may be used again once the goroutine ends.
func ID() uintptr

// Place returns the calling goroutine's place. It follows frame pointers, which
// is a hundred times faster than runtime.Callers.
func Place() (p Returns) {
	returns(&p[0], len(p))
	return p
}

//go:noescape
func returns(pcs *uintptr, n int)

// Shared returns p, or nil if p is on the calling goroutine's stack, where no other can reach it.
// So p's target need not move to the heap for the result to be kept. The runtime's record of a
// goroutine begins with the bounds of its stack.
//
//go:noescape
func Shared(p unsafe.Pointer) unsafe.Pointer
