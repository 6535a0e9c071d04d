package rgsep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
)

// gather returns the cells of an owner that a region's invariants describe, or else the
// invariant that holds of none.
func (w *walk) gather(s *solve.State, in *solve.Instance, from int) (cells []solve.Use, broken *solve.Clause, err error) {
	for _, invariant := range in.Invariants {
		found, holds, err := w.machine.Gather(invariant, s, in, from)
		if !holds || err != nil {
			return nil, invariant, err
		}
		for _, u := range found {
			if have, _ := described(cells, u.Cell); have < u.Amount {
				cells = append(cells, solve.Use{Cell: u.Cell, Amount: u.Amount - have})
			}
		}
	}
	if in.IsLock() && !slices.ContainsFunc(cells, func(u solve.Use) bool { return u.Amount == solve.Whole }) {
		err = in.Errorf("the invariant of %s holds with no cell owned in full, so a thread that is not the holder could release it", in.Name)
	}
	return cells, nil, err
}

// give moves cells to a region. A part that is among the named does not go with its whole.
func (w *walk) give(s *solve.State, cells, named []solve.Use, from, to int) {
	for _, u := range cells {
		w.transfer(s, u.Cell, from, to, u.Amount, func(cell int) bool {
			amount, _ := described(named, cell)
			return amount > 0
		})
	}
}

// divide gives each region of a new instance the cells that its invariants describe. The unnamed
// region keeps the rest.
func (w *walk) divide() (*Violation, error) {
	for _, call := range w.early {
		if v, err := w.checkRegionCall(call, solve.Shared); v != nil || err != nil {
			return v, err
		}
	}
	if len(w.fixed) == 1 {
		return nil, nil
	}
	claims := make([][]solve.Use, len(w.fixed))
	var all []solve.Use
	for i := range w.fixed {
		in := &w.fixed[i]
		cells, broken, err := w.gather(&w.after, in, solve.Shared)
		if err != nil {
			return nil, err
		} else if broken != nil {
			return w.brokenInvariant(broken, in), nil
		}
		claims[i], all = cells, append(all, cells...)
		for _, u := range cells {
			if amount, _ := described(all, u.Cell); amount > solve.Whole {
				other := slices.IndexFunc(claims, func(claim []solve.Use) bool { n, _ := described(claim, u.Cell); return n > 0 })
				return w.violation(invariance, nil, "%s of a new instance is in both %s and %s, and regions are disjoint",
					w.heap.Name(u.Cell), w.regionName(&w.fixed[other]), w.regionName(in)), nil
			}
		}
	}
	for i := range w.fixed {
		w.give(&w.after, claims[i], all, solve.Shared, w.fixed[i].Owner)
	}
	for cell := heap.Root + 1; w.fixed[0].Invariants == nil && cell < len(w.after.Owners); cell++ {
		if w.after.Held(cell, solve.Shared) > 0 {
			return w.violation(invariance, nil, `no region's invariant describes %s of a new instance; "invariant true", outside them, would allow for it`, w.heap.Name(cell)), nil
		}
	}
	return nil, nil
}

// checkRegionCall makes or dissolves a region. The caller is a thread, or Shared for the constructor.
func (w *walk) checkRegionCall(call regionCall, caller int) (*Violation, error) {
	if call.args[0].Kind != heap.Ref {
		return nil, fmt.Errorf("%v: a region is known by a pointer to a cell, and this is %s", call.site, w.heap.Format(call.args[0]))
	}
	key := int(call.args[0].N)
	i := slices.IndexFunc(w.after.Regions, func(in solve.Instance) bool { return in.MadeAtRunTime() && in.Args[0] == call.args[0] })
	switch {
	case call.right != heap.None && i < 0:
		return w.share(call, caller)
	case call.right != heap.None:
		return w.violation(ownership, nil, "%s shared %s, which already stands for %s", w.who(call), w.heap.Name(key), w.regionName(&w.after.Regions[i])), nil
	case i < 0:
		return w.violation(ownership, nil, "%s dissolved %s, which stands for no region or lock", w.who(call), w.heap.Name(key)), nil
	}
	in := &w.after.Regions[i]
	if w.after.Owners[in.Right] != caller {
		return w.violation(ownership, nil, "%s dissolved %s without the whole of the right to it, which is %s",
			w.who(call), w.regionName(in), w.whose(&w.after, in.Right)), nil
	}
	surrender(&w.after, in.Owner, caller)
	w.after.Owners[in.Right] = solve.Disposed
	if w.after.Regions = slices.Delete(slices.Clone(w.after.Regions), i, i+1); w.step != nil {
		w.note("dissolve " + in.Name)
	}
	return nil, nil
}

func (w *walk) share(call regionCall, caller int) (*Violation, error) {
	in, err := w.instantiate(call)
	if err != nil {
		return nil, err
	}
	if in.IsLock() && w.after.Owners[in.Mutex.Cell] != caller {
		return w.violation(ownership, nil, "%s made a lock of %s, which is %s", w.who(call), w.heap.Name(in.Mutex.Cell), w.whose(&w.after, in.Mutex.Cell)), nil
	}
	w.after.Regions = append(slices.Clip(w.after.Regions), in)
	if !in.Held {
		cells, broken, err := w.gather(&w.after, &in, caller)
		if err != nil {
			return nil, err
		} else if broken != nil {
			return w.violation(invariance, broken, "%s made %s, whose invariant does not hold of its own cells", w.who(call), w.regionName(&in)), nil
		}
		w.give(&w.after, cells, cells, caller, in.Owner)
	}
	if !in.IsLock() {
		w.counts[in.Decl].Times++
	}
	if w.step != nil {
		w.note("make " + in.Name)
	}
	return nil, nil
}

// instantiate matches a call of lin.Share with a declaration.
func (w *walk) instantiate(call regionCall) (in solve.Instance, err error) {
	i := slices.IndexFunc(w.program.Regions, func(r *solve.Region) bool { return r.MadeAtRunTime() && r.Name == call.label })
	if i < 0 {
		known := []string{"none"}
		for _, r := range w.program.Regions {
			if r.MadeAtRunTime() {
				known = append(known, r.Name)
			}
		}
		return in, fmt.Errorf("%v: lin.Share names %q, which is no lock or region with parameters; the annotations have %s",
			call.site, call.label, strings.Join(known[min(1, len(known)-1):], ", "))
	}
	in = w.program.Regions[i].Make(call.args, call.right)
	switch key := int(call.args[0].N); {
	case len(in.Params) != len(call.args):
		return in, in.Errorf("%s has %d parameters, and lin.Share at %v gives %d", in.Name, len(in.Params), call.site, len(call.args))
	case slices.ContainsFunc(call.args, heap.Term.IsGhost):
		return in, fmt.Errorf("%v: the arguments of a region never change, so none can be a lin.Op or a lin.Guess", call.site)
	case in.IsLock():
		mutexes := w.heap.Mutexes(key)
		if len(mutexes) != 1 || w.heap.IsField(key) {
			return in, in.Errorf("%s is a lock, so lin.Share at %v must give a pointer to a struct with just one Mutex of harness/sync", in.Name, call.site)
		}
		in.Mutex, in.Held = mutexes[0], isHeld(&w.after, mutexes[0])
	}
	return in, nil
}

func (w *walk) who(call regionCall) string {
	if w.step == nil {
		return fmt.Sprintf("the constructor, at %v,", call.site)
	}
	return fmt.Sprintf("%s, at %v,", w.caller(), call.site)
}
