//go:build linpoint_rewritten

package hooks

import (
	"iter"
	"slices"
	"unsafe"
)

func touchItems[E any](items []E, write bool, site string) {
	if watched() && len(items) > 0 {
		touch(unsafe.Pointer(&items[0]), uintptr(len(items))*unsafe.Sizeof(items[0]), write, site, nil)
	}
}

// ReadItems is called with a slice all of whose items are about to be read.
func ReadItems[S ~[]E, E any](s S, site string) S {
	touchItems(s, false, site)
	return s
}

// WriteItems is called with a slice all of whose items are about to be written.
func WriteItems[S ~[]E, E any](s S, site string) S {
	touchItems(s, true, site)
	return s
}

// Grow is called with a slice to which n items are about to be appended.
func Grow[S ~[]E, E any](s S, n int, site string) S {
	if n > cap(s)-len(s) {
		return ReadItems(s, site)
	}
	touchItems(s[len(s):len(s)+n], true, site)
	return s
}

// Grown is called with the result of appending n items.
func Grown[S ~[]E, E any](s S, n int, site string) S {
	touchItems(s[len(s)-n:], true, site)
	return s
}

// ReadFirst is called with a slice whose first n items are about to be read.
func ReadFirst[S ~[]E, E any](s S, n int, site string) S {
	touchItems(s[:min(n, len(s))], false, site)
	return s
}

// WriteFirst is called with a slice whose first n items are about to be written.
func WriteFirst[S ~[]E, E any](s S, n int, site string) S {
	touchItems(s[:min(n, len(s))], true, site)
	return s
}

// SlicesInsert stands for slices.Insert.
func SlicesInsert[S ~[]E, E any](s S, i int, v ...E) S {
	if 0 <= i && i <= len(s) && len(v) > 0 && len(v) <= cap(s)-len(s) {
		touchItems(s[i:len(s)+len(v)], true, callerSite("the slice of slices.Insert"))
	} else if len(v) > 0 {
		touchItems(s, false, callerSite("the slice of slices.Insert"))
	}
	return slices.Insert(s, i, v...)
}

// SlicesDelete stands for slices.Delete.
func SlicesDelete[S ~[]E, E any](s S, i, j int) S {
	if 0 <= i && i < j && j <= len(s) {
		touchItems(s[i:], true, callerSite("the slice of slices.Delete"))
	}
	return slices.Delete(s, i, j)
}

// SlicesAll stands for slices.All.
func SlicesAll[S ~[]E, E any](s S) iter.Seq2[int, E] {
	site := callerSite("an item of a slice")
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, *Read(&s[i], site)); i++ {
		}
	}
}

// SlicesValues stands for slices.Values.
func SlicesValues[S ~[]E, E any](s S) iter.Seq[E] {
	all := SlicesAll(s)
	return func(yield func(E) bool) { all(func(_ int, item E) bool { return yield(item) }) }
}

// Append stands for append(s, more...).
func Append[S, M ~[]E, E any](s S, more M, site, moreSite string) S {
	return append(Grow(s, len(more), site), ReadItems(more, moreSite)...)
}

// Copy is called with the arguments of copy.
func Copy[D, S ~[]E, E any](to D, from S, toSite, fromSite string) (D, S) {
	n := min(len(to), len(from))
	touchItems(from[:n], false, fromSite)
	touchItems(to[:n], true, toSite)
	return to, from
}

// CopyText is Copy from a string.
func CopyText[D ~[]byte, S ~string](to D, from S, toSite, _ string) (D, S) {
	touchItems(to[:min(len(to), len(from))], true, toSite)
	return to, from
}

// A SliceLoop is a range over a slice.
type SliceLoop[E any] struct {
	items []E
	next  int
}

// RangeSlice begins a loop, and declares its variables. A three-clause loop gives them the same
// scope as a range does, in every version of Go.
func RangeSlice[S ~[]E, E any](s S) (_ SliceLoop[E], index int, item E) {
	return SliceLoop[E]{items: s}, 0, item
}

// Next begins a turn of the loop, if there is one.
func (l *SliceLoop[E]) Next(index *int, item *E, site string) bool {
	if l.next == len(l.items) {
		return false
	}
	*index, *item = l.next, *Read(&l.items[l.next], site)
	l.next++
	return true
}
