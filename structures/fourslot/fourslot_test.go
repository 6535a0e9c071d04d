package fourslot

import (
	"runtime"
	"slices"
	"testing"
)

// The slots here are plain memory, so the race detector checks that no two threads meet in one.
func TestPlainSlotsAreReadWholeAndInOrder(t *testing.T) {
	const writes = 20_000
	var r Register[[8]int]
	go func() {
		for n := 1; n <= writes; n++ {
			r.Write([8]int{n, n, n, n, n, n, n, n})
		}
	}()
	for last := 0; last < writes; runtime.Gosched() {
		got := r.Read()
		if slices.Min(got[:]) != slices.Max(got[:]) || got[0] < last {
			t.Fatalf("read %v after %d", got, last)
		}
		last = got[0]
	}
}
