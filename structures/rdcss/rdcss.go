// Package rdcss is restricted double-compare single-swap, from Harris, Fraser and
// Pratt, "A Practical Multi-Word Compare-and-Swap Operation", as in section 5.3.3
// of Vafeiadis, "Modular fine-grained concurrency verification".
//
// An operation changes a data word only if a control word holds an expected value
// too. It is lock-free: it first puts a descriptor of itself in the data word, and
// any thread that finds the descriptor finishes the job.
package rdcss

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Word is a data word. The zero Word holds the zero T.
type Word[T comparable] struct {
	content atomic.Pointer[content[T]]
}

// A content never changes. The paper tells a descriptor from a value by a bit of
// the word, which Go's pointers cannot spare.
type content[T comparable] struct {
	value T
	claim *descriptor[T] // the operation in progress on the word, if any
}

type descriptor[T comparable] struct {
	control   *Control
	expect    int64
	word      *Word[T]
	old, next T
	token     *content[T] // if set, the content that next is to have
	op        lin.Op
}

// open returns what c holds. A nil content is that of a zero Word.
func (c *content[T]) open() (value T, claimed bool) {
	if c == nil {
		return value, false
	}
	return c.value, c.claim != nil
}

// RDCSS stores next in w if control holds expect and w holds old, all in one
// atomic step. It returns what w held.
func (w *Word[T]) RDCSS(control *Control, expect int64, old, next T) T {
	held := w.describe(control, expect, old, next)
	if value, placed := w.place(held); !placed {
		return value
	}
	held.complete()
	lin.At("rdcss.done", held)
	return old
}

func (w *Word[T]) describe(control *Control, expect int64, old, next T) *content[T] {
	return &content[T]{old, &descriptor[T]{control: control, expect: expect, word: w, old: old, next: next, op: lin.Self()}}
}

// place puts held in w, unless w holds another value than it expects.
func (w *Word[T]) place(held *content[T]) (value T, placed bool) {
	for {
		lin.At("rdcss.trying", held)
		seen, value := w.settle()
		if value != held.value {
			lin.Here()
			lin.At("rdcss.refused", held, seen)
			return value, false
		}
		if w.content.CompareAndSwap(seen, held) {
			return value, true
		}
	}
}

// settle reads w until it finds a plain value, completing operations on the way.
func (w *Word[T]) settle() (*content[T], T) {
	for {
		seen := w.content.Load()
		if value, claimed := seen.open(); !claimed {
			return seen, value
		}
		seen.complete()
	}
}

// complete finishes the operation that put c in its word.
//
// The operation takes effect where the control word is read, by whichever thread
// then wins the race to remove c. It cannot be at that removal, by which time the
// control word may have changed.
func (c *content[T]) complete() {
	d := c.claim
	lin.At("complete.start", c)
	outcome := d.outcome()
	wins := lin.Prophecy(d.op)
	lin.At("complete.read", c, outcome, wins)
	if d.word.content.CompareAndSwap(c, outcome) {
		wins.Confirm()
	}
	lin.At("complete.done", c)
}

// outcome reads the control word, and returns what the data word is to hold.
func (d *descriptor[T]) outcome() *content[T] {
	switch {
	case d.control.v.Load() != d.expect:
		return &content[T]{value: d.old}
	case d.token != nil:
		return d.token
	}
	return &content[T]{value: d.next}
}

// Load returns what w holds.
func (w *Word[T]) Load() T {
	_, value := w.settle()
	lin.Here()
	return value
}

// CompareAndSwap stores next in w if w holds old, and reports whether it did.
func (w *Word[T]) CompareAndSwap(old, next T) bool {
	for {
		seen, value := w.settle()
		if value != old || w.content.CompareAndSwap(seen, &content[T]{value: next}) {
			lin.Here()
			return value == old
		}
	}
}
