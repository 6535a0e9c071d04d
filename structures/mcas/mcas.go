// Package mcas is lock-free multi-word compare-and-swap, from Harris, Fraser and
// Pratt, "A Practical Multi-Word Compare-and-Swap Operation", as in section 5.3.4
// of Vafeiadis, "Modular fine-grained concurrency verification".
//
// An operation puts a descriptor of itself in each of its words, decides its
// status, and then takes the descriptors out. Any thread that finds a descriptor
// does the same on its behalf. RDCSS makes sure that a slow helper cannot put in
// the descriptor of an operation that is already decided.
package mcas

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/structures/rdcss"
)

// A Word is a location that can be changed together with others. The zero Word
// holds the zero T. A Word must not be copied once it is in use.
type Word[T comparable] struct {
	cell rdcss.Word[holding[T]]
}

// A holding is a plain value, or else the operation that has the word.
type holding[T comparable] struct {
	plain T
	owner *operation[T]
}

// NewWord returns a word that holds v.
func NewWord[T comparable](v T) *Word[T] {
	w := new(Word[T])
	w.cell.CompareAndSwap(holding[T]{}, holding[T]{plain: v})
	return w
}

// A Change says that Word is to go from Old to New.
type Change[T comparable] struct {
	Word     *Word[T]
	Old, New T
}

type operation[T comparable] struct {
	status  rdcss.Control
	changes []Change[T]
	op      lin.Op
}

// The statuses of an operation.
const (
	undecided = iota
	succeeded
	failed
)

// Load returns what w holds.
func (w *Word[T]) Load() T { return w.load((*operation[T]).help) }

func (w *Word[T]) load(help func(*operation[T]) bool) T {
	for {
		h := w.cell.Load()
		if h.owner == nil {
			lin.Here()
			return h.plain
		}
		help(h.owner)
	}
}

// CompareAndSwap makes all the changes in one atomic step if every word holds its
// old value, and otherwise makes none. It reports whether it made them. It panics
// if two changes are to the same word.
func CompareAndSwap[T comparable](changes ...Change[T]) bool {
	cd := describe(changes)
	swapped := cd.help()
	lin.At("mcas.done", cd)
	return swapped
}

// describe puts the words in order of address. If operations took them in
// different orders, each could meet the other's descriptor and help for ever.
// The words are on the heap, since cd points to them, so they do not move.
func describe[T comparable](changes []Change[T]) *operation[T] {
	cd := &operation[T]{changes: slices.Clone(changes), op: lin.Self()}
	slices.SortFunc(cd.changes, func(a, b Change[T]) int {
		return cmp.Compare(uintptr(unsafe.Pointer(a.Word)), uintptr(unsafe.Pointer(b.Word)))
	})
	for i := 1; i < len(changes); i++ {
		if cd.changes[i].Word == cd.changes[i-1].Word {
			panic("mcas: two changes to the same word")
		}
	}
	return cd
}

// help takes cd to its end, and reports whether it succeeded.
//
// A success takes effect where the status is decided. A failure takes effect
// where a mismatch is seen, but only if the thread that saw it goes on to decide
// the status: until then, the word may change and another helper may succeed.
func (cd *operation[T]) help() bool {
	lin.At("help.start", cd)
	if cd.status.Load() == undecided {
		if cd.acquire((*operation[T]).help) {
			lin.At("help.acquired", cd)
			if cd.status.CompareAndSwap(undecided, succeeded) {
				lin.Helped(cd.op)
			}
		} else {
			decides := lin.Prophecy(cd.op)
			lin.At("help.mismatch", cd, decides)
			if cd.status.CompareAndSwap(undecided, failed) {
				decides.Confirm()
			}
		}
	}
	return cd.release()
}

// acquire puts cd in each of its words for as long as it is undecided, and calls
// help on the operations in its way. It reports false at once if it sees a word
// that holds the wrong value.
func (cd *operation[T]) acquire(help func(*operation[T]) bool) bool {
	for i := 0; i < len(cd.changes); {
		lin.At("acquire.next", cd, i)
		c := cd.changes[i]
		switch h := c.Word.cell.RDCSS(&cd.status, undecided, holding[T]{plain: c.Old}, holding[T]{owner: cd}); {
		case h.owner != nil && h.owner != cd:
			help(h.owner)
		case h.owner == nil && h.plain != c.Old:
			return false
		default:
			i++
		}
	}
	return true
}

// release takes the decided cd out of its words, and reports whether it succeeded.
func (cd *operation[T]) release() bool {
	lin.At("release.start", cd)
	swapped := cd.status.Load() == succeeded
	for _, c := range cd.changes {
		outcome := holding[T]{plain: c.Old}
		if swapped {
			outcome.plain = c.New
		}
		c.Word.cell.CompareAndSwap(holding[T]{owner: cd}, outcome)
	}
	return swapped
}
