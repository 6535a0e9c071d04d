package rgsep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
)

// findDisturbed lists the regions that have some of a cell that the step changed.
func (w *walk) findDisturbed() {
	w.disturbed = w.disturbed[:0]
	for i := 0; len(w.changed) > 0 && i < len(w.before.Regions); i++ {
		in := &w.before.Regions[i]
		if slices.ContainsFunc(w.changed, func(cell int) bool { return w.before.Held(cell, in.Owner) > 0 }) {
			w.disturbed = append(w.disturbed, in)
		}
	}
}

// checkGuarantee finds an action for each region that the step changed. The lock is the one that
// the step used, if any.
func (w *walk) checkGuarantee(lock *solve.Instance) (*Violation, error) {
	if len(w.disturbed) == 0 {
		return w.checkAbstractStep(lock)
	}
	// One region's action may need a cell that another's gives up, so each success is followed by
	// a new try of the rest.
	for i := 0; i < len(w.disturbed); i++ {
		if found, err := w.act(w.disturbed[i], false); err != nil {
			return nil, err
		} else if found {
			w.disturbed, i = slices.Delete(w.disturbed, i, i+1), -1
		}
	}
	if len(w.disturbed) == 0 {
		return nil, nil
	}
	in := w.disturbed[0]
	return listing(in.Actions, w.violation(guarantee, nil, "no action%s allows a step of %s", w.of(in), w.actor())), nil
}

// checkAbstractStep is for a step that changes no region's cells.
func (w *walk) checkAbstractStep(lock *solve.Instance) (*Violation, error) {
	if w.before.Abs.Equal(w.after.Abs) {
		return nil, nil
	}
	excused := w.program.Abstract == nil // these annotations say nothing of Abs
	for i := range w.before.Regions {
		in := &w.before.Regions[i]
		if !w.before.MayUse(in, w.step.Thread) && in != lock {
			continue
		}
		if found, err := w.act(in, true); found || err != nil {
			return nil, err
		}
		// The lock's invariant is to answer for the change at its release.
		excused = excused || (in.Held || in == lock) && in.Invariants[0].SetsAbs
	}
	if excused {
		return nil, nil
	}
	return listing(w.program.Actions, w.violation(guarantee, nil, "a mark in %s changes Abs and no shared cell, and no action allows that", w.actor())), nil
}

func listing(actions []*solve.Clause, v *Violation) *Violation {
	var names []string
	for _, action := range actions {
		names = append(names, fmt.Sprintf("%s (%v)", action.Name, action.Pos))
	}
	if names != nil {
		v.Details = append(v.Details, "the actions are "+strings.Join(names, ", "))
	}
	return v
}

// act finds the first of a region's actions of which the step is an instance, and moves the
// cells that it shares or takes back.
func (w *walk) act(in *solve.Instance, onlyAbs bool) (found bool, err error) {
	w.lookFrom(w.step.Thread, w.step.Op)
	w.acting = in
	asked := w.ask(question{region: in.Owner, onlyAbs: onlyAbs, thread: w.step.Thread, op: w.step.Op}, &w.before, nil)
	if known, ok := w.memo.recall(asked); ok && w.perform(known.pre, known.post) {
		w.took(known.action)
		return true, nil
	}
	method := w.execution.Scenario.Calls[w.step.Op].Method.Name
	for _, action := range in.Actions {
		if len(action.By) > 0 && !containsFold(action.By, method) || onlyAbs && !action.SetsAbs {
			continue
		}
		if found, err = w.machine.Action(action, &w.before, &w.after, in, w.accept); found {
			w.took(action)
			w.memo.keep(asked, &instance{action, slices.Clone(w.performed.pre), slices.Clone(w.performed.post)})
		}
		if found || err != nil {
			break
		}
	}
	return found, err
}

func (w *walk) took(action *solve.Clause) {
	w.counts[action.Decl].Times++
	w.note(action.Name)
}

// note adds to what the trace says that the step was.
func (w *walk) note(action string) {
	if w.step.action != "" {
		action = w.step.action + ", " + action
	}
	w.step.action = action
}

// described returns how much of a cell the uses describe, and which fields.
func described(uses []solve.Use, cell int) (amount int, fields uint64) {
	for _, u := range uses {
		if u.Cell == cell {
			amount, fields = amount+u.Amount, fields|u.Fields
		}
	}
	return amount, fields
}

// perform takes an instance of an action if it accounts for every change to the
// region. What the postcondition leaves out becomes the thread's own, and
// what it adds becomes the region's.
func (w *walk) perform(pre, post []solve.Use) bool {
	region, thread := w.acting.Owner, w.step.Thread
	for _, cell := range w.changed {
		if held := w.before.Held(cell, region); held > 0 && !w.allows(pre, post, cell, held) {
			return false
		}
	}

	// A part of which the action names a share does not go with its whole.
	apart := func(cell int) bool {
		isShare := func(u solve.Use) bool { return u.Cell == cell && u.Amount < solve.Whole }
		return slices.ContainsFunc(pre, isShare) || slices.ContainsFunc(post, isShare)
	}
	// surplus is how much more of a cell the region has than the action leaves it with.
	surplus := func(cell int) int {
		was, _ := described(pre, cell)
		is, _ := described(post, cell)
		if cell < len(w.before.Owners) {
			is += w.before.Held(cell, region) - was
		}
		return w.after.Held(cell, region) - is
	}
	for _, u := range pre {
		if u.Cell >= 0 {
			w.transfer(&w.after, u.Cell, region, thread, surplus(u.Cell), apart)
		}
	}
	for _, u := range post {
		if u.Cell >= 0 {
			w.transfer(&w.after, u.Cell, thread, region, -surplus(u.Cell), apart)
		}
	}
	// A new part of a shared cell, such as an item appended to its slice, is shared.
	for cell := len(w.before.Fields); cell < len(w.after.Fields); cell++ {
		if parent := w.heap.Cells[cell].Parent; parent != heap.None && parent < len(w.after.Owners) && w.after.Owners[parent] == region && !apart(cell) {
			w.after.Move(cell, thread, region, solve.Whole)
		}
	}
	w.performed.pre, w.performed.post = pre, post
	return true
}

// allows reports whether an action lets the step change a cell, of which the region holds so much.
// It must describe all of that, and either take it out or mention the fields.
func (w *walk) allows(pre, post []solve.Use, cell, held int) bool {
	for whole := cell; whole != heap.None; whole = w.heap.Cells[whole].Parent {
		was, _ := described(pre, whole)
		if is, _ := described(post, whole); was >= held && is == 0 {
			return true
		}
	}
	was, _ := described(pre, cell)
	_, mentioned := described(post, cell)
	for k, field := range w.after.Fields[cell] {
		if mentioned&solve.FieldBit(k) == 0 && !field.Equal(w.before.Fields[cell][k]) {
			return false
		}
	}
	return was == held
}
