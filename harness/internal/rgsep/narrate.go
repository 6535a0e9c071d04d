package rgsep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/trace"
)

// Narrate returns the steps of the execution that has just been recorded, in words.
func (t *Recorder) Narrate() (steps []trace.Step) {
	fields := make([][]heap.Term, len(t.heap.Cells))
	for _, c := range t.changes[:t.initial] {
		fields[c.Cell] = c.Fields
	}
	start := t.initial
	for _, s := range t.steps {
		out := trace.Step{Step: s.Step, Action: s.action, Broken: s.broken}
		for _, c := range t.changes[start:s.changesEnd] {
			for i, old := range fields[c.Cell] {
				if !old.Equal(c.Fields[i]) && t.shows(&s, c.Cell) && !t.heap.IsPoison(c.Fields[i]) {
					out.Changes = append(out.Changes, t.place(c.Cell, i)+": "+t.change(old, c.Fields[i]))
				}
			}
			fields[c.Cell] = c.Fields
		}
		start = s.changesEnd
		if out.Place = "memory"; s.touched != heap.None && !t.Blind {
			out.Place = t.heap.Name(s.touched) + "[…]"
			if i := t.heap.FieldAt(s.touched, s.Addr); i != heap.None && i < len(fields[s.touched]) {
				if out.Place = t.place(s.touched, i); len(fields[s.touched][i].Items()) <= longestList {
					out.Value = brief([]rune(t.heap.Format(fields[s.touched][i])))
				}
			}
		}
		if d := s.Detail; d != nil && d.Name != "" && (out.Place == "memory" || strings.Contains(out.Value, heap.OpaqueText)) {
			out.Changes = slices.DeleteFunc(out.Changes, func(change string) bool { return strings.HasPrefix(change, out.Place+":") })
			out.Place, out.Value = d.Name, d.Value
		}
		if s.Op != sched.NoOp || s.Thread > 0 && s.Kind != sched.Start {
			steps = append(steps, out)
		}
	}
	return steps
}

// shows reports whether a change to a cell is worth telling. A scheme of reclamation keeps many
// private accounts, which would hide what is done to the structure.
func (t *Recorder) shows(s *step, cell int) bool {
	return t.heap.Book() == nil || cell == s.touched || t.heap.InNode(cell) || t.heap.Reachable(cell)
}

// place names a field. A part is named by the way to it from its whole, as in Go.
func (t *Recorder) place(cell, field int) string {
	name := t.heap.Name(cell)
	if parent := t.heap.Cells[cell].Parent; parent > heap.Root {
		for i, held := range t.heap.Fields(parent) {
			if ref := heap.RefTerm(cell); held.Equal(ref) {
				name = t.place(parent, i)
			} else if k := slices.IndexFunc(held.Items(), ref.Equal); k >= 0 {
				name = fmt.Sprintf("%s[%d]", t.place(parent, i), k)
			}
		}
	}
	return strings.TrimSuffix(name+"."+t.heap.Cells[cell].Layout.Fields[field], ".")
}

const (
	longestValue = 40 // runes
	longestList  = 64 // items
)

// change shows long values from just before where they differ.
func (t *Recorder) change(from, to heap.Term) string {
	if old, items := from.Items(), to.Items(); len(old) > longestList && len(items) > longestList {
		k := 0
		for k < min(len(old), len(items))-1 && old[k].Equal(items[k]) {
			k++
		}
		cut := func(items []heap.Term) heap.Term { return heap.ListTerm(items[k:min(k+2, len(items))]) }
		return fmt.Sprintf("from item %d, %s", k, t.change(cut(old), cut(items)))
	}
	a, b := []rune(t.heap.Format(from)), []rune(t.heap.Format(to))
	same := 0
	for same < min(len(a), len(b)) && a[same] == b[same] {
		same++
	}
	if skip := same - longestValue/4; skip > 1 && max(len(a), len(b)) > longestValue {
		a, b = a[skip:], b[skip:]
		a[0], b[0] = '…', '…'
	}
	return brief(a) + " → " + brief(b)
}

func brief(text []rune) string {
	if len(text) > longestValue {
		return string(text[:longestValue-1]) + "…"
	}
	return string(text)
}
