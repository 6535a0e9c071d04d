package solve

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
)

// An Index numbers states. Two have the same number, in any executions, only if they agree in
// all that a Machine reads of them and of the heap. That leaves out their Memory, so it is of no
// use to a program that needs the past. Keys are compared in full, and not by a hash.
type Index struct {
	cells, states map[string]int
	courses       map[string]int // abstract states and results
	size          int            // of their keys, in bytes
	key           []byte

	// What follows is of the last state, from which the next seldom differs much.
	last     State // without its fields, and with owners of its own
	number   int   // or 0, if there is none
	contents []content
	course   int
}

// content has the number of a cell's fields, which are replaced and never changed.
type content struct {
	fields *heap.Term
	number int
}

// Size returns roughly how many bytes x takes.
func (x *Index) Size() int { return x.size }

// Begin must be called for each execution, once its heap has been recorded.
func (x *Index) Begin() { x.contents, x.number = x.contents[:0], 0 }

// Clear forgets every number.
func (x *Index) Clear() {
	clear(x.cells)
	clear(x.states)
	clear(x.courses)
	x.size = 0
	x.Begin()
}

// Number returns the number of a state of the given heap.
func (x *Index) Number(s *State, h *heap.Reader) int {
	if changed := x.numberCells(s, h); !changed && x.number != 0 && x.last.sameApartFromFields(s) {
		return x.number
	}
	if x.number == 0 || s.Abs != x.last.Abs || !identical(s.Results, x.last.Results) {
		x.key = heap.AppendKey(heap.AppendKey(x.key[:0], s.Abs), s.Results...)
		x.course = x.intern(&x.courses)
	}
	x.key = x.key[:0]
	x.add(x.course, len(s.Fields))
	for cell, owner := range s.Owners {
		x.key = binary.AppendVarint(binary.AppendUvarint(x.key, uint64(x.contents[cell].number)), int64(owner))
	}
	x.add(len(s.Shares))
	for _, share := range s.Shares {
		x.add(share.Cell, share.Owner, share.Amount)
	}
	for i := range s.Regions {
		in := &s.Regions[i]
		x.addAddress(unsafe.Pointer(in.Region))
		x.add(in.Owner, in.Right, in.Mutex.Cell, in.Mutex.Field)
		x.key = heap.AppendKey(heap.AppendKey(x.key, in.Args...), heap.BoolTerm(in.Held))
	}
	x.last = State{Owners: append(x.last.Owners[:0], s.Owners...), Abs: s.Abs, Results: s.Results, Shares: s.Shares, Regions: s.Regions}
	x.number = x.intern(&x.states)
	return x.number
}

// numberCells brings x.contents up to date, and reports whether it had to.
func (x *Index) numberCells(s *State, h *heap.Reader) (changed bool) {
	for cell, fields := range s.Fields {
		if cell == len(x.contents) {
			x.contents = append(x.contents, content{})
		} else if x.contents[cell].fields == unsafe.SliceData(fields) {
			continue
		}
		x.key = heap.AppendKey(x.key[:0], fields...)
		if layout := h.Cells[cell].Layout; layout.IsGhost() { // each has a layout of its own, which does not last
			x.addAddress(nil)
			x.add(len(layout.Name))
			x.key = append(x.key, layout.Name...)
		} else {
			x.addAddress(unsafe.Pointer(layout))
		}
		for whole := h.Cells[cell].Parent; whole != heap.None; whole = h.Cells[whole].Parent {
			x.add(whole)
		}
		x.contents[cell], changed = content{unsafe.SliceData(fields), x.intern(&x.cells)}, true
	}
	return changed
}

// sameApartFromFields may report false of two states that are equal.
func (s *State) sameApartFromFields(t *State) bool {
	return s.Abs == t.Abs && identical(s.Results, t.Results) && identical(s.Shares, t.Shares) && identical(s.Regions, t.Regions) &&
		slices.Equal(s.Owners, t.Owners)
}

func identical[T any](a, b []T) bool {
	return len(a) == len(b) && unsafe.SliceData(a) == unsafe.SliceData(b)
}

func (x *Index) add(numbers ...int) {
	for _, n := range numbers {
		x.key = binary.AppendVarint(x.key, int64(n))
	}
}

// addAddress is for what lasts as long as the program.
func (x *Index) addAddress(p unsafe.Pointer) {
	x.key = binary.LittleEndian.AppendUint64(x.key, uint64(uintptr(p)))
}

// intern returns the number of x.key in a table, from 1.
func (x *Index) intern(table *map[string]int) int {
	const overhead = 48
	n, known := (*table)[string(x.key)]
	if !known {
		if *table == nil {
			*table = map[string]int{}
		}
		n = len(*table) + 1
		(*table)[string(x.key)], x.size = n, x.size+len(x.key)+overhead
	}
	return n
}
