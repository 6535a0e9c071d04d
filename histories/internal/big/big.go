// Package big makes the large arrays of a long history, and works on them in parallel.
//
// A check touches each page of such an array only a few times, so faulting the pages in
// takes as long as the work itself. Huge pages remove most of that, and most misses of the
// translation cache too.
package big

import (
	"sync"
	"unsafe"
)

const hugePage = 2 << 20

// Make is make for a slice that may be large.
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	var item T
	if size := uintptr(capacity) * unsafe.Sizeof(item); size >= hugePage/2 {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size))
	}
	return s
}

// Zeros returns n zero values.
func Zeros[T any](n int) []T { return Make[T](n, n) }

// Both runs two jobs, at once if n says that they are large.
func Both(n int, first, second func()) {
	var wg sync.WaitGroup
	if n > 20_000 {
		wg.Go(first)
	} else {
		first()
	}
	second()
	wg.Wait()
}

// Halves runs a job on each half of the numbers up to n, at once if they are large.
func Halves(n int, job func(half, from, to int)) {
	Both(n, func() { job(0, 0, n/2) }, func() { job(1, n/2, n) })
}
