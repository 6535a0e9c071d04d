// Package order sorts by integer keys in linear time, and has the heap that the
// engines share.
package order

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
)

// By returns the numbers 0 to n-1, stably sorted by key.
//
// Each key is packed into one word with its number, and the words are radix
// sorted on only the bits in which keys differ. The largest int64 stands for
// "never" in histories, so it is kept from widening that range.
func By(n int, key func(i int) int64) []int32 {
	words := big.Zeros[uint64](n)
	low, high, sorted := int64(math.MaxInt64), int64(math.MinInt64), true
	for i := range words {
		k := key(i)
		sorted = sorted && (i == 0 || int64(words[i-1]) <= k)
		if words[i], low = uint64(k), min(low, k); k != math.MaxInt64 {
			high = max(high, k)
		}
	}
	indexes := big.Zeros[int32](n)
	indexBits, span := bits.Len(uint(n)), uint64(high-low)+1
	keyBits := bits.Len64(span)
	if sorted || indexBits+keyBits > 64 {
		for i := range indexes {
			indexes[i] = int32(i)
		}
		if !sorted {
			slices.SortFunc(indexes, func(a, b int32) int { return cmp.Or(cmp.Compare(int64(words[a]), int64(words[b])), int(a-b)) })
		}
		return indexes
	}
	for i, w := range words {
		words[i] = min(w-uint64(low), span)<<indexBits | uint64(i)
	}
	if n < 300 {
		slices.Sort(words)
		for i, w := range words {
			indexes[i] = int32(w & (1<<indexBits - 1))
		}
		return indexes
	}
	radixSort(words, indexBits, keyBits, indexes)
	return indexes
}

// radixSort sorts words by the keyBits above their indexBits, and puts just their
// indexes in out.
func radixSort(words []uint64, indexBits, keyBits int, out []int32) {
	const widest = 12
	passes := (keyBits + widest - 1) / widest
	width := (keyBits + passes - 1) / passes
	mask := uint64(1)<<width - 1
	var spare []uint64
	var starts [1 << widest]int32
	for pass := range passes {
		shift := uint(indexBits+pass*width) & 63
		clear(starts[:mask+1])
		for _, w := range words {
			starts[w>>shift&mask&(1<<widest-1)]++
		}
		total := int32(0)
		for digit, count := range starts[:mask+1] {
			starts[digit], total = total, total+count
		}
		if pass == passes-1 {
			for _, w := range words {
				at := &starts[w>>shift&mask&(1<<widest-1)]
				out[*at] = int32(w & (1<<indexBits - 1))
				*at++
			}
			return
		}
		if spare == nil {
			spare = big.Zeros[uint64](len(words))
		}
		for _, w := range words {
			at := &starts[w>>shift&mask&(1<<widest-1)]
			spare[*at] = w
			*at++
		}
		words, spare = spare, words
	}
}

// Of returns the items, stably sorted by key, as a new slice.
func Of(items []int32, key func(item int32) int64) []int32 {
	sorted := By(len(items), func(i int) int64 { return key(items[i]) })
	for k, i := range sorted {
		sorted[k] = items[i]
	}
	return sorted
}

// All returns the numbers 0 to n-1.
func All(n int) []int32 {
	all := big.Zeros[int32](n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}
