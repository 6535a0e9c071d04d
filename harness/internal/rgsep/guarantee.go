package rgsep

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
)

// checkGuarantee finds the first action of which the step is an instance, and
// moves the cells that it shares or takes back.
func (w *walk) checkGuarantee() (*Violation, error) {
	w.lookFrom(w.step.Thread, w.step.Op)
	method := w.execution.Scenario.Calls[w.step.Op].Method.Name
	onlyAbs := !slices.ContainsFunc(w.changed, w.wasShared)
	for _, action := range w.program.Actions {
		if len(action.By) > 0 && !containsFold(action.By, method) || onlyAbs && !action.SetsAbs {
			continue
		}
		if fits, err := w.machine.Action(action, &w.before, &w.after, w.perform); err != nil {
			return nil, err
		} else if fits {
			w.coverage[action].Times++
			w.step.action = action.Name
			return nil, nil
		}
	}
	if onlyAbs && w.program.Abstract == nil {
		return nil, nil // these annotations say nothing of Abs
	}
	if onlyAbs {
		return w.violation(guarantee, nil, "a mark in %s changes Abs and no shared cell, and no action allows that", w.actor()), nil
	}
	return w.violation(guarantee, nil, "no action allows a step of %s", w.actor()), nil
}

// perform takes an instance of an action if it accounts for every change to the
// shared state. What the postcondition leaves out becomes the thread's own, and
// what it adds becomes shared.
func (w *walk) perform(pre, post []solve.Use) bool {
	find := func(uses []solve.Use, cell int) int {
		return slices.IndexFunc(uses, func(u solve.Use) bool { return u.Cell == cell })
	}
	taken := slices.DeleteFunc(slices.Clone(pre), func(u solve.Use) bool { return u.Cell < 0 || find(post, u.Cell) >= 0 })
	for _, cell := range w.changed {
		if !w.wasShared(cell) || slices.ContainsFunc(taken, func(u solve.Use) bool { return w.heap.Within(cell, u.Cell) }) {
			continue
		}
		i := find(post, cell)
		if i < 0 {
			return false
		}
		for k, field := range w.after.Fields[cell] {
			if post[i].Fields&solve.FieldBit(k) == 0 && !field.Equal(w.before.Fields[cell][k]) {
				return false
			}
		}
	}

	for _, u := range taken {
		w.transfer(u.Cell, w.step.Thread)
	}
	for _, u := range post {
		if u.Cell >= 0 {
			w.transfer(u.Cell, solve.Shared)
		}
	}
	// A new part of a shared cell, such as an item appended to its slice, is shared.
	for cell := len(w.before.Fields); cell < len(w.after.Fields); cell++ {
		if parent := w.heap.Cells[cell].Parent; parent != heap.None && parent < len(w.after.Owners) && w.after.Owners[parent] == solve.Shared {
			w.after.Owners[cell] = solve.Shared
		}
	}
	return true
}

// transfer gives a cell to a new owner, with those of its parts that go with it.
func (w *walk) transfer(whole, to int) {
	from := w.after.Owners[whole]
	if from == to {
		return
	}
	for cell, owner := range w.after.Owners {
		if owner == from && w.heap.Within(cell, whole) {
			w.after.Owners[cell] = to
		}
	}
}
