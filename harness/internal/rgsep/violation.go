package rgsep

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/trace"
)

// The rules.
const (
	guarantee  = "guarantee"
	invariance = "invariant"
	assertion  = "assertion"
	stability  = "stability"
	ownership  = "ownership"
)

// A Violation is a step that breaks the annotations.
type Violation struct {
	// Message begins with the name of the rule.
	Message string
	// Details quote the annotation.
	Details []string
	// Before and After are the heap, for drawing.
	Before, After []trace.Cell
	// Op is the operation that took the step, or -1.
	Op int
}

// violation describes the step in hand. The clause is the one that was just
// found false, if any.
func (w *walk) violation(rule string, clause *solve.Clause, format string, args ...any) *Violation {
	v := &Violation{Message: rule + ": " + fmt.Sprintf(format, args...), Op: -1}
	if clause != nil {
		v.Details = append(v.Details, quote(clause.Pos))
		miss := w.machine.Miss()
		if len(miss.Leftover) > 0 {
			var names []string
			for _, cell := range miss.Leftover {
				names = append(names, w.heap.Name(cell))
			}
			v.Details = append(v.Details, `it does not account for `+strings.Join(names, ", ")+`; "* true" would allow for other shared cells`)
		} else if miss.Pos != clause.Pos {
			v.Details = append(v.Details, "it got furthest at "+quote(miss.Pos))
		}
	}
	if rule == guarantee {
		var names []string
		for _, action := range w.program.Actions {
			names = append(names, fmt.Sprintf("%s (%v)", action.Name, action.Pos))
		}
		if names != nil {
			v.Details = append(v.Details, "the actions are "+strings.Join(names, ", "))
		}
	}
	if w.step != nil {
		v.Op, v.Before, w.step.broken = w.step.Op, w.draw(&w.before, &w.after), true
		v.After = w.draw(&w.after, &w.before)
	} else {
		v.After = w.draw(&w.after, &w.after)
	}
	return v
}

func quote(pos syntax.Pos) string {
	printable := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, pos.Text)
	return fmt.Sprintf("%v: %s", pos, strings.Join(strings.Fields(printable), " "))
}

// actor names the operation that took the step, and the line at which it began.
func (w *walk) actor() string {
	call, where := w.execution.Scenario.Calls[w.step.Op].Op().Call(), "its start"
	if w.step.Kind != sched.Call {
		where = w.step.Site.String()
	}
	return fmt.Sprintf("%s on %s (from %s)", call, sched.ThreadName(w.step.Thread), where)
}

func (w *walk) show(p *point) string {
	list := w.heap.Format(heap.ListTerm(heap.ResolveAll(p.args, w.after.Results)))
	return p.label + "(" + list[1:len(list)-1] + ")"
}

func ownerName(owner int) string {
	switch owner {
	case solve.Shared:
		return "shared"
	case solve.Disposed:
		return "disposed of"
	}
	return "local to " + sched.ThreadName(owner)
}

// draw lists the cells of s, noting those that differ in other. Of a
// large heap it shows those, and the ones nearest to them and to the root.
func (w *walk) draw(s, other *solve.State) (cells []trace.Cell) {
	const most = 14
	differs := func(cell int) bool {
		return cell >= len(other.Fields) || s.Owners[cell] != other.Owners[cell] ||
			!slices.EqualFunc(s.Fields[cell], other.Fields[cell], heap.Term.Equal)
	}
	shown := []int{heap.Root}
	var show func(heap.Term)
	show = func(t heap.Term) {
		if t.Kind == heap.Ref && int(t.N) < len(s.Fields) && len(shown) <= most && !slices.Contains(shown, int(t.N)) {
			shown = append(shown, int(t.N))
		}
		for _, item := range t.Items() {
			show(item)
		}
	}
	for cell := range s.Fields {
		if differs(cell) || w.step != nil && cell == w.step.touched {
			show(heap.RefTerm(cell))
		}
	}
	for i := 0; i < len(shown); i++ {
		show(heap.ListTerm(s.Fields[shown[i]]))
	}
	for cell := len(s.Fields) - 1; cell > heap.Root; cell-- {
		show(heap.RefTerm(cell))
	}
	slices.Sort(shown)

	if w.program.Abstract != nil {
		cells = append(cells, trace.Cell{Name: "Abs", Text: "Abs = " + w.heap.Format(s.Abs), Changed: !s.Abs.Equal(other.Abs),
			Fields: []trace.Field{{Value: w.heap.Format(s.Abs)}}})
	}
	for _, id := range shown[1:] {
		cell := trace.Cell{Name: w.heap.Name(id), Text: w.heap.FormatCell(id, s.Fields[id]), Changed: differs(id)}
		if owner := s.Owners[id]; owner != solve.Shared {
			cell.Owner = ownerName(owner)
		}
		for i, field := range s.Fields[id] {
			cell.Fields = append(cell.Fields, trace.Field{Name: w.heap.Cells[id].Layout.Fields[i], Value: w.heap.Format(field), Targets: w.targets(field)})
		}
		cells = append(cells, cell)
	}
	if hidden := len(s.Fields) - len(shown); hidden > 0 {
		cells = append(cells, trace.Cell{Text: fmt.Sprintf("and %d more cells", hidden)})
	}
	return cells
}

// targets returns the names of the cells that a term points to.
func (w *walk) targets(t heap.Term) (names []string) {
	if t.Kind == heap.Ref {
		return []string{w.heap.Name(int(t.N))}
	}
	for _, item := range t.Items() {
		names = append(names, w.targets(item)...)
	}
	return names
}
