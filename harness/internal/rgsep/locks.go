package rgsep

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
)

func isHeld(s *solve.State, m heap.Mutex) bool { return s.Fields[m.Cell][m.Field].N != 0 }

// checkLock returns the lock whose mutex the step began with, if any, and applies the rules of
// Hobor, "Oracle Semantics", section 4.8. They are applied to both states, so that what is left
// of the step is the plain code that followed.
//
// There is no record of the holder. To release a lock is to give up the cells of its invariant,
// so it is held by whoever has those, and is handed on with them.
func (w *walk) checkLock() (*solve.Instance, *Violation, error) {
	i := len(w.fixed)
	for i < len(w.before.Regions) && (w.step.Addr == nil || w.before.Regions[i].Mutex.Addr != w.step.Addr) {
		i++
	}
	if i == len(w.before.Regions) {
		return nil, nil, nil
	}
	in, thread := &w.before.Regions[i], w.step.Thread
	cell, held := in.Mutex.Cell, isHeld(&w.after, in.Mutex)
	switch {
	case w.before.Owners[cell] == solve.Disposed:
		return nil, w.trespass("accessed", cell), nil
	case in.Held && !held:
		if v, err := w.release(in); v != nil || err != nil {
			return nil, v, err
		}
	case !w.before.MayUse(in, thread):
		return nil, w.violation(ownership, nil, "%s used %s, which is hidden from it: the right to use that is %s",
			w.actor(), w.regionName(in), w.whose(&w.before, in.Right)), nil
	case held && !in.Held:
		surrender(&w.before, in.Owner, thread)
		surrender(&w.after, in.Owner, thread)
		w.note("acquire " + in.Name)
	}

	w.before.Regions = slices.Clone(w.before.Regions)
	w.before.Regions[i].Held, w.after.Regions = held, w.before.Regions
	fields := slices.Clone(w.before.Fields[cell])
	fields[in.Mutex.Field], w.before.Fields[cell] = w.after.Fields[cell][in.Mutex.Field], fields
	if slices.EqualFunc(fields, w.after.Fields[cell], heap.Term.Equal) {
		w.changed = slices.DeleteFunc(w.changed, func(c int) bool { return c == cell })
	}
	return &w.before.Regions[i], nil, nil
}

func (w *walk) release(in *solve.Instance) (*Violation, error) {
	// The release may be the operation's point.
	atRelease := w.before
	atRelease.Abs = w.after.Abs
	cells, broken, err := w.gather(&atRelease, in, w.step.Thread)
	if err != nil {
		return nil, err
	} else if broken != nil {
		return w.violation(invariance, broken, "%s released %s, whose invariant does not hold of that thread's own cells", w.actor(), w.regionName(in)), nil
	}
	w.give(&w.before, cells, cells, w.step.Thread, in.Owner)
	w.give(&w.after, cells, cells, w.step.Thread, in.Owner)
	w.counts[in.Decl].Times++
	w.note("release " + in.Name)
	return nil, nil
}
