package order

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestByIsAStableSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		keys, width, base := make([]int64, r.IntN(1000)), r.IntN(64), int64(r.Uint64())
		for i := range keys {
			if keys[i] = base + int64(r.Uint64()>>width); r.IntN(20) == 0 {
				keys[i] = math.MaxInt64
			}
		}
		want := All(len(keys))
		slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(keys[a], keys[b]) })
		if got := By(len(keys), func(i int) int64 { return keys[i] }); !slices.Equal(got, want) {
			t.Fatalf("keys %v were put in the order %v", keys, got)
		}
	})
}

func TestHeapPopsTheLeast(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var h Heap
		var plain []int64
		for _, key := range rapid.SliceOf(rapid.Int64Range(-3, 9)).Draw(t, "keys") {
			if key >= 0 || len(plain) == 0 {
				h.Push(Item{Key: key})
				plain = slices.Sorted(slices.Values(append(plain, key)))
			} else if got := h.Pop().Key; got != plain[0] {
				t.Fatalf("popped %d from %v", got, plain)
			} else {
				plain = plain[1:]
			}
		}
	})
}
