// Package trace shows the steps of a failed execution, with a column for each thread.
package trace

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/histories"
)

// A Step is a step in words.
type Step struct {
	sched.Step
	// Place is what it accessed, and Value what that held afterwards.
	Place, Value string
	Changes      []string
	// Action is what the annotations took it for, and Broken says that it broke them.
	Action string
	Broken bool
	// Aside says that the step was the memory judge's, and Note what it did, if that is worth
	// showing. Fault is the kind of failure that the judge found at a step.
	Aside       bool
	Note, Fault string
}

// A Cell is a cell of the heap, for drawing. One with no name is a remark.
type Cell struct {
	Name, Text, Owner string
	Fields            []Field
	Changed           bool
}

// A Field is a field of a Cell, with the names of the cells that it points to.
type Field struct {
	Name, Value string
	Targets     []string
}

// Heap returns the lines that show cells, with a star by those that changed.
func Heap(title string, cells []Cell) []string {
	lines := []string{title}
	for _, c := range cells {
		line := map[bool]string{false: "    ", true: "  * "}[c.Changed] + c.Text
		if c.Owner != "" {
			line += "  (" + c.Owner + ")"
		}
		lines = append(lines, line)
	}
	return lines
}

// A Row is one line of a trace.
type Row struct {
	Thread int
	Text   string
	// Inner is set for a step of an operation, and not for its call or its return.
	Inner, Switch, Broken bool
	// A routine step had nothing to do with other threads, and a vital one is never left out.
	routine, vital bool
}

// Rows lays out the steps. Ops has the operations, by their index in the scenario, with their
// marks. An operation that no other thread interrupts is folded to its call and its changes.
func Rows(steps []Step, ops map[int]histories.Operation) (rows []Row) {
	contended := contention(steps)
	for start, end := 0, 0; start < len(steps); start = end {
		op, thread := steps[start].Op, steps[start].Thread
		for end++; end < len(steps) && steps[end].Op == op && steps[end].Thread == thread; {
			end++
		}
		run := steps[start:end]
		called, returned := run[0].Effects&sched.Called != 0, run[len(run)-1].Effects&sched.Returned != 0
		folded := called && returned && !slices.ContainsFunc(run, func(s Step) bool { return s.Broken || s.Fault != "" })
		if folded {
			rows = append(rows, Row{Thread: thread, Text: ops[op].String()})
		} else if called {
			rows = append(rows, Row{Thread: thread, Text: ops[op].Op.Call()})
		}
		var inner []Row
		for k := range run {
			marks := marksOf(steps, start+k, ops)
			if text := run[k].describe(marks); text != "" && (!folded || thread > 0 && (marks != "" || run[k].matters())) {
				broken := run[k].Broken || run[k].Fault != ""
				routine := !contended[run[k].Addr] && marks == "" && run[k].Note == "" && !broken
				inner = append(inner, Row{Thread: thread, Text: text, Inner: true, Broken: broken, routine: routine, vital: broken || strings.HasPrefix(run[k].Note, "free")})
			}
		}
		rows = append(rows, shorten(inner, map[bool]int{true: 4, false: 14}[folded])...)
		if returned && !folded {
			rows = append(rows, Row{Thread: thread, Text: "→ " + ops[op].Result.String()})
		} else if !returned && end < len(steps) && op != sched.NoOp {
			rows = append(rows, Row{Thread: thread, Text: "(switch)", Switch: true})
		}
	}
	return rows
}

// isOwn reports whether a change is to the place that s accessed.
func (s *Step) isOwn(change string) bool { return strings.HasPrefix(change, s.Place+":") }

// matters reports whether a step is worth showing inside a folded operation.
func (s *Step) matters() bool {
	return s.Detail != nil && s.Detail.Racy || s.Kind != sched.Acquire && s.Kind != sched.Release && s.Effects&sched.Wrote != 0 ||
		slices.ContainsFunc(s.Changes, func(c string) bool { return !s.isOwn(c) })
}

// contention returns the addresses that one thread may have written and another accessed.
func contention(steps []Step) map[unsafe.Pointer]bool {
	users, written := map[unsafe.Pointer]sched.Set{}, map[unsafe.Pointer]bool{}
	for _, s := range steps {
		if s.Thread > 0 {
			users[s.Addr] |= sched.Only(s.Thread)
			written[s.Addr] = written[s.Addr] || s.Kind >= sched.Store
		}
	}
	for addr := range written {
		written[addr] = written[addr] && users[addr].Len() > 1
	}
	return written
}

// shorten leaves steps out of a long run: first those that are routine, but for the last, and then
// the middle.
func shorten(rows []Row, most int) (kept []Row) {
	if len(rows) <= most {
		return rows
	}
	var shown []int
	for i, r := range rows {
		if !r.routine || i == len(rows)-1 {
			shown = append(shown, i)
		}
	}
	if n := len(shown); n > most {
		from, to := shown[most/2], shown[n-most/2]
		shown = slices.DeleteFunc(shown, func(i int) bool { return from <= i && i < to && !rows[i].vital })
	}
	next := 0
	for _, i := range shown {
		if i == next+1 {
			kept = append(kept, rows[next])
		} else if i > next {
			kept = append(kept, Row{Thread: rows[i].Thread, Text: fmt.Sprintf("… %d steps …", i-next), Inner: true})
		}
		kept, next = append(kept, rows[i]), i+1
	}
	return kept
}

func marksOf(steps []Step, k int, ops map[int]histories.Operation) string {
	var marks []string
	for i, op := range ops {
		for _, w := range op.Lin {
			if w.To < steps[k].Instant || k+1 < len(steps) && w.To >= steps[k+1].Instant {
				continue
			}
			if i == steps[k].Op {
				marks = append(marks, "●")
			} else {
				marks = append(marks, "● for "+op.Op.Call())
			}
		}
	}
	slices.Sort(marks)
	return strings.Join(slices.Compact(marks), " ")
}

// describe returns "" for a step that has nothing to show.
func (s *Step) describe(marks string) string {
	var parts []string
	others := slices.DeleteFunc(slices.Clone(s.Changes), s.isOwn)
	own, holds := slices.IndexFunc(s.Changes, s.isOwn), ""
	if s.Value != "" {
		holds = " = " + s.Value
	}
	switch {
	case s.Aside && s.Note == "":
	case s.Aside:
		parts = append(parts, s.Note)
	case s.Detail != nil && s.Detail.Text != "":
		parts, others = append(parts, s.Detail.Text), s.Changes
	case s.Addr == nil:
	case s.Kind == sched.Load:
		parts = append(parts, "read "+s.Place+holds)
	case s.Kind == sched.Acquire:
		parts = append(parts, "acquire "+s.Place)
	case s.Kind == sched.Release:
		parts = append(parts, "release "+s.Place)
	case s.Kind == sched.Store && own >= 0:
		parts = append(parts, "write "+s.Changes[own])
	case s.Kind == sched.Store && s.Effects&sched.Wrote != 0:
		parts = append(parts, "write "+s.Place+holds)
	case s.Kind == sched.Store:
		parts = append(parts, "no change to "+s.Place+holds)
	}
	const most = 2
	if parts = append(parts, others[:min(len(others), most)]...); len(others) > most {
		parts = append(parts, "…")
	}
	text := strings.Join(parts, ", ")
	if s.Action != "" {
		marks += " [" + s.Action + "]"
	}
	if s.Broken {
		marks += " ◀ breaks the annotations"
	} else if s.Fault != "" {
		marks += " ◀ " + s.Fault
	}
	if text = strings.TrimSpace(text + "  " + strings.TrimSpace(marks)); text == "" || s.Kind == sched.Call || s.Site == nil || s.Site.File == "" {
		return text
	}
	return fmt.Sprintf("%v  %s", s.Site, text)
}

// Text draws rows. Only one thread has anything on each, so a long one may run on into the
// next column.
func Text(rows []Row) string {
	const width = 26
	threads := slices.MaxFunc(rows, func(a, b Row) int { return a.Thread - b.Thread }).Thread
	first := slices.MinFunc(rows, func(a, b Row) int { return a.Thread - b.Thread }).Thread
	var b strings.Builder
	line := func(thread int, text string) {
		for id := first; id < thread; id++ {
			fmt.Fprintf(&b, "%-*s", width, "│")
		}
		b.WriteString("│ " + text + "\n")
	}
	var heading string
	for id := first; id <= threads; id++ {
		heading += fmt.Sprintf("%-*s", width, column(id))
	}
	b.WriteString(strings.TrimSpace(heading) + "\n")
	const longPrefix = 8
	for k, r := range rows {
		if prefix := slices.IndexFunc(rows, func(r Row) bool { return r.Thread > 0 }); k < prefix-longPrefix {
			if k == 0 {
				line(0, "…")
			}
			continue
		}
		line(r.Thread, map[bool]string{true: "  "}[r.Inner]+r.Text)
	}
	return b.String()
}

func column(thread int) string {
	if thread == 0 {
		return "main"
	}
	return sched.ThreadName(thread)
}
