// Package mcas is lock-free multi-word compare-and-swap, from Harris, Fraser and
// Pratt, "A Practical Multi-Word Compare-and-Swap Operation", as in section 5.3.4
// of Vafeiadis, "Modular fine-grained concurrency verification".
//
// An operation puts a descriptor of itself in each of its words, decides its
// status, and then takes the descriptors out. Any thread that finds a descriptor
// in its way does the same on its behalf, but takes out only that one. RDCSS makes
// sure that a slow helper cannot put in the descriptor of an operation that has
// already succeeded.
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
	token   rdcss.Token[holding[T]] // what its words hold while it has them
	op      lin.Op
}

// The statuses of an operation.
const (
	undecided = iota
	succeeded
	failed
)

// A decider is operation.decide, or a seeded fault that stands in for it.
type decider[T comparable] func(cd *operation[T], held int) (swapped bool)

// Load returns what w holds.
func (w *Word[T]) Load() T { return w.load((*operation[T]).decide) }

func (w *Word[T]) load(decide decider[T]) T {
	for {
		h := w.cell.Load()
		if h.owner == nil {
			lin.Here()
			return h.plain
		}
		h.owner.help(w, decide)
	}
}

// CompareAndSwap makes all the changes in one atomic step if every word holds its
// old value, and otherwise makes none. It reports whether it made them. It panics
// if two changes are to the same word.
func CompareAndSwap[T comparable](changes ...Change[T]) bool {
	return describe(changes).run((*operation[T]).decide)
}

// describe puts the words in order of address. If operations took them in
// different orders, each could meet the other's descriptor and help for ever.
// The words are on the heap, since cd points to them, so they do not move.
func describe[T comparable](changes []Change[T]) *operation[T] {
	cd := &operation[T]{changes: slices.Clone(changes), op: lin.Self()}
	cd.token = rdcss.NewToken(holding[T]{owner: cd})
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

// run takes the caller's own operation from start to end, and reports whether it succeeded.
func (cd *operation[T]) run(decide decider[T]) bool {
	if len(cd.changes) == 0 || !cd.publish(decide) {
		lin.Here()
		return len(cd.changes) == 0
	}
	swapped := decide(cd, 1)
	lin.At("mcas.decided", cd, swapped)
	for _, c := range cd.changes {
		cd.release(c, swapped)
	}
	lin.At("mcas.done", cd)
	return swapped
}

// publish puts cd in its first word, unless that holds the wrong value. It needs no
// RDCSS, since until then no other thread knows of cd, and so none can decide it.
func (cd *operation[T]) publish(decide decider[T]) bool {
	c := cd.changes[0]
	for {
		h := cd.token.Put(&c.Word.cell, holding[T]{plain: c.Old})
		if h.owner == nil {
			return h.plain == c.Old
		}
		h.owner.help(c.Word, decide)
	}
}

// help gets cd out of w, where it has been seen. An operation takes its words in
// order, so it has no need of help with those before w.
func (cd *operation[T]) help(w *Word[T], decide decider[T]) {
	i := slices.IndexFunc(cd.changes, func(c Change[T]) bool { return c.Word == w })
	lin.At("help.start", cd, i)
	status := cd.status.Load()
	swapped := status == succeeded || status == undecided && decide(cd, i+1)
	lin.At("help.decided", cd, swapped)
	cd.release(cd.changes[i], swapped)
}

// decide settles the status of cd, which has been put in so many of its words, and
// reports whether it succeeded.
//
// A success takes effect where the status is decided. A failure takes effect
// where a mismatch is seen, but only if the thread that saw it goes on to decide
// the status: until then, the word may change and another helper may succeed.
func (cd *operation[T]) decide(held int) bool {
	if cd.acquire(held, (*operation[T]).decide) {
		lin.At("decide.acquired", cd)
		if cd.status.CompareAndSwap(undecided, succeeded) {
			lin.Helped(cd.op)
			return true
		}
	} else {
		wins := lin.Prophecy(cd.op)
		lin.At("decide.mismatch", cd, wins)
		if cd.status.CompareAndSwap(undecided, failed) {
			wins.Confirm()
			return false
		}
	}
	return cd.status.Load() == succeeded
}

// acquire puts cd in the rest of its words for as long as it is undecided, and helps
// the operations in its way. It reports false at once if it sees a word that holds
// the wrong value.
func (cd *operation[T]) acquire(held int, decide decider[T]) bool {
	for held < len(cd.changes) {
		lin.At("acquire.next", cd, held)
		c := cd.changes[held]
		switch h := cd.token.PutIf(&c.Word.cell, &cd.status, undecided, holding[T]{plain: c.Old}); {
		case h.owner == nil && h.plain != c.Old:
			return false
		case h.owner == nil || h.owner == cd:
			held++
		case cd.status.Load() != undecided:
			return true
		default:
			h.owner.help(c.Word, decide)
		}
	}
	return true
}

// release takes the decided cd out of the word of c, if it is there.
func (cd *operation[T]) release(c Change[T], swapped bool) {
	outcome := c.Old
	if swapped {
		outcome = c.New
	}
	cd.token.Take(&c.Word.cell, holding[T]{plain: outcome})
}
