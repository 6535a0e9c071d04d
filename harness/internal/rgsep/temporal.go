package rgsep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A census says how much the allocators' book held at one moment.
type census struct{ nodes, threads, changes int }

func (t *Recorder) census() census {
	book := t.heap.Book()
	if book == nil || t.Blind {
		return census{}
	}
	return census{len(t.heap.Nodes), len(t.heap.Threads), len(book.Changes())}
}

// A history is the states that an execution has been through, for annotations that look back.
type history struct {
	states []*solve.State // those beyond its length are kept for reuse
	causes []*step        // of each; nil for the first
	census census         // of the last
	size   int            // in cells
	// exercised says, of each temporal invariant, that its since has held. If that never does, as
	// when it looks in the wrong place, the invariant has checked nothing.
	exercised []bool
}

// Limits on the history of one execution, and on the effort of looking through it.
const (
	maxHistory = 4 << 20
	maxEffort  = 8 << 20
)

// remember adds the state after the step in hand, if it is new. It reports whether it is.
func (w *walk) remember(now census) bool {
	h := &w.history
	if w.step == nil {
		*h, w.machine.Effort = history{states: h.states[:0], causes: h.causes[:0], exercised: make([]bool, len(w.program.Temporal))}, 0
		w.after.Nodes, w.after.Threads = heap.ListTerm(nil), heap.ListTerm(nil)
	} else if last := h.states[len(h.states)-1]; now == h.census && len(w.changed) == 0 && len(last.Fields) == len(w.after.Fields) &&
		&last.Results[0] == &w.after.Results[0] && slices.Equal(last.Owners, w.after.Owners) {
		return false
	}
	if now != h.census {
		w.after.Nodes, w.after.Threads = heap.ListTerm(w.heap.Nodes[:now.nodes]), heap.ListTerm(w.heap.Threads[:now.threads])
		allocated := make([]bool, len(w.after.Fields))
		copy(allocated, w.after.Allocated)
		for _, c := range w.heap.Book().Changes()[h.census.changes:now.changes] {
			allocated[w.heap.Nodes[c.Node].N] = c.Allocated
		}
		w.after.Allocated = allocated
	}
	n := len(h.states)
	if h.states = slices.Grow(h.states, 1)[:n+1]; h.states[n] == nil {
		h.states[n] = new(solve.State)
	}
	w.after.Snapshot(h.states[n])
	h.causes, h.census, h.size = append(h.causes, w.step), now, h.size+len(w.after.Fields)
	return true
}

// checkTemporal extends the history by the step in hand, and checks the temporal invariants.
func (w *walk) checkTemporal(now census) (*Violation, error) {
	earlier := w.history.census
	if !w.program.Past || !w.remember(now) {
		return nil, nil
	}
	if w.history.size > maxHistory || w.machine.Effort > maxEffort {
		return nil, ErrTooLong
	}
	for i, clause := range w.program.Temporal {
		exercised := &w.history.exercised[i]
		switch holds, err := w.machine.Temporal(clause, w.history.states, !*exercised); {
		case err != nil:
			return nil, err
		case !holds && w.step == nil:
			return w.brokenTemporal(clause, -1), nil
		case !holds:
			return w.brokenTemporal(clause, w.freeAmong(earlier.changes, now.changes)), nil
		case !*exercised && (w.machine.Witness().Held || !clause.LooksBack):
			*exercised = true
			w.counts[clause.Decl].Times++
		}
	}
	return nil, nil
}

// freeAmong returns the first of some changes in the book that freed a node, or -1.
func (w *walk) freeAmong(first, end int) int {
	if first < end {
		if i := slices.IndexFunc(w.heap.Book().Changes()[first:end], func(c ledger.Change) bool { return !c.Allocated }); i >= 0 {
			return first + i
		}
	}
	return -1
}

func (w *walk) brokenTemporal(clause *solve.Clause, free int) *Violation {
	v := w.violation(temporal, nil, "")
	v.Temporal, v.Details = true, []string{quote(clause.Pos)}
	if witness := w.machine.Witness(); witness.Names != nil {
		var values []string
		for i, name := range witness.Names {
			value := w.heap.Format(witness.Values[i])
			if k := slices.IndexFunc(w.heap.Threads, witness.Values[i].Equal); k >= 0 {
				value += " (joined by " + w.heap.Book().Joiner(k) + ")"
			}
			values = append(values, name+" = "+value)
		}
		began := "the start"
		if cause := w.history.causes[witness.From]; cause != nil {
			began = "a step of " + w.actorOf(cause)
		}
		v.Details = append(v.Details, "the since holds of "+strings.Join(values, ", "),
			"its right side last held after "+began+", and its left has ever since")
	}
	switch book := w.heap.Book(); {
	case w.step == nil:
		v.Message = "the temporal invariant does not hold of a new instance"
	case free >= 0:
		v.Message = fmt.Sprintf("%s freed node %s too early, which breaks the temporal invariant", w.callerOf(w.step), book.Nodes()[book.Changes()[free].Node].Name())
		v.Details = append(v.Details, book.Story(free)...)
	default:
		v.Message = "the temporal invariant does not hold after a step of " + w.actor()
	}
	if w.step != nil {
		v.Instant = w.step.Instant
	}
	return v
}

// isCleanUp reports whether a step is the allocators' own, after the scenario. No action is for it.
func (w *walk) isCleanUp(s *step) bool { return s.Op == sched.NoOp && w.heap.Book() != nil }
