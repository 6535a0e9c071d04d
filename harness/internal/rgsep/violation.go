package rgsep

import (
	"fmt"
	"math/big"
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
	temporal   = "temporal"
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
	// Temporal says that it was a temporal invariant, at the step of that Instant. Its Message
	// names no rule.
	Temporal bool
	Instant  int64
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
			hint := `; "* true" would allow for other shared cells`
			if miss.Pos == &clause.Pos && clause.Keyword != syntax.At && len(clause.Params) > 0 {
				hint = "" // a fence has no true
			}
			v.Details = append(v.Details, "it does not account for "+strings.Join(names, ", ")+hint)
		} else if *miss.Pos != clause.Pos {
			v.Details = append(v.Details, "it got furthest at "+quote(*miss.Pos))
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

// caller names the operation that took the step.
func (w *walk) caller() string { return w.callerOf(w.step) }

func (w *walk) callerOf(s *step) string {
	if s.Op == sched.NoOp {
		return "the clean-up after the scenario"
	}
	return w.execution.Scenario.Calls[s.Op].Op().Call() + " on " + sched.ThreadName(s.Thread)
}

// actor is caller, with the line at which the step began.
func (w *walk) actor() string { return w.actorOf(w.step) }

func (w *walk) actorOf(s *step) string {
	if s.Kind == sched.Call {
		return w.callerOf(s) + " (from its start)"
	}
	return fmt.Sprintf("%s (from %v)", w.callerOf(s), s.Site)
}

func (w *walk) show(p *point) string {
	list := w.heap.Format(heap.ListTerm(heap.ResolveAll(p.args, w.after.Results)))
	return p.label + "(" + list[1:len(list)-1] + ")"
}

// regionName returns the name of a region or a lock, with its arguments.
func (w *walk) regionName(in *solve.Instance) string {
	switch {
	case in.Name == "":
		return "the unnamed region"
	case in.MadeAtRunTime():
		return string(in.Keyword) + " " + w.heap.FormatCell(in.Right, in.Args)
	}
	return "region " + in.Name
}

// of returns the words that say to which region an invariant or an action belongs, if any.
func (w *walk) of(in *solve.Instance) string {
	if in.Name == "" {
		return ""
	}
	return " of " + w.regionName(in)
}

// whose says who has a cell, in words that follow "it is".
func (w *walk) whose(s *solve.State, cell int) string {
	if s.Owners[cell] != solve.Split {
		return w.ownerName(s, s.Owners[cell])
	}
	var parts []string
	for _, share := range s.Shares {
		if share.Cell == cell {
			parts = append(parts, big.NewRat(int64(share.Amount), solve.Whole).String()+" "+w.ownerName(s, share.Owner))
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, " and ")
}

func (w *walk) ownerName(s *solve.State, owner int) string {
	switch {
	case owner == solve.Shared:
		return "shared"
	case owner == solve.Disposed:
		return "disposed of"
	case owner >= 0:
		return "local to " + sched.ThreadName(owner)
	}
	return "in " + w.regionName(s.Region(owner))
}

// draw lists the cells of s, noting those that differ in other. Of a
// large heap it shows those, and the ones nearest to them and to the root.
func (w *walk) draw(s, other *solve.State) (cells []trace.Cell) {
	const most = 14
	differs := func(cell int) bool {
		return cell >= len(other.Fields) || w.whose(s, cell) != w.whose(other, cell) ||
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
		if s.Owners[id] != solve.Shared {
			cell.Owner = w.whose(s, id)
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
