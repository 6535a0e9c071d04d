package rgsep

import (
	"fmt"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// checkOwnership needs the thread to reach some of the cell that the step accessed, and all of
// each that it changed. The use of a lock is no access.
func (w *walk) checkOwnership(usedLock bool) *Violation {
	reaches := func(owner int) bool { return owner == w.step.Thread || w.after.Admits(owner, w.step.Thread) }
	for _, cell := range w.changed {
		if w.after.AnyOwner(cell, func(owner int) bool { return !reaches(owner) }) {
			return w.trespass("changed", cell)
		}
	}
	if cell := w.step.touched; cell != heap.None && !usedLock && !w.after.AnyOwner(cell, reaches) {
		return w.trespass("accessed", cell)
	}
	return nil
}

func (w *walk) trespass(verb string, cell int) *Violation {
	owner := w.after.Owners[cell]
	why := "is " + w.whose(&w.after, cell)
	switch in := w.after.Region(owner); {
	case owner == solve.Disposed:
		why = "had been disposed of"
	case owner >= 0:
		why = "belongs to " + sched.ThreadName(owner)
	case in != nil && in.IsLock():
		why += ", without holding that lock"
	case in != nil:
		why += fmt.Sprintf(", and hidden from it: the right to use that is %s", w.whose(&w.after, in.Right))
	}
	return w.violation(ownership, nil, "%s %s %s, which %s", w.actor(), verb, w.heap.Name(cell), why)
}

func (w *walk) dispose() *Violation {
	for _, cell := range w.step.disposed {
		if w.after.Owners[cell] != w.step.Thread {
			return w.violation(ownership, nil, "%s disposed of %s, which is %s", w.actor(), w.heap.Name(cell), w.whose(&w.after, cell))
		}
		w.transfer(&w.after, cell, w.step.Thread, solve.Disposed, solve.Whole, func(int) bool { return false })
	}
	return nil
}

// transfer gives so much of a cell to a new owner, with as much of each part that is not apart.
func (w *walk) transfer(s *solve.State, whole, from, to, amount int, apart func(cell int) bool) {
	if amount <= 0 {
		return
	}
	for cell := range s.Owners {
		c := cell
		for c != heap.None && c != whole && (w.heap.Cells[c].Parent == heap.None || !apart(c)) {
			c = w.heap.Cells[c].Parent
		}
		if c == whole {
			s.Move(cell, from, to, amount)
		}
	}
}

// surrender gives all that one owner has to another.
func surrender(s *solve.State, from, to int) {
	for cell := range s.Owners {
		s.Move(cell, from, to, solve.Whole)
	}
}
