// Package report draws histories, and the evidence for verdicts, for people to read.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

// widest is the most columns that a timeline's bars may take.
const widest = 90

// Timeline draws h as text, with a row for each operation and each note, and time running
// from left to right. A bar runs from call to return, or off the edge if there was none,
// and a ● shows where a lin window ends. The operation with index culprit is pointed out;
// pass -1 for none.
//
//	thread 1  ├───●─┤      push(1) → null
//	thread 2    ├─────●─┤  pop() → null  ◀
//
// Control characters in the history are escaped.
func Timeline(h *histories.History, culprit int) string {
	var rows []row
	for i, op := range h.All() {
		rows = append(rows, row{Operation: op, text: op.String(), culprit: i == culprit})
	}
	return draw(rows, h.Notes())
}

// Core draws a core as a timeline. Of a long one, it draws the part that leads up to the
// culprit.
func Core(model *models.Model, core *check.Core) string {
	const most = 30
	n := core.History.Len()
	end := min(max(core.Culprit+most/6, most), n)
	var rows []row
	for i := max(end-most, 0); i < end; i++ {
		op := core.History.At(i)
		rows = append(rows, row{Operation: op, text: printable(model.Describe(op.Op)), culprit: i == core.Culprit})
	}
	text := draw(rows, core.History.Notes())
	if n > len(rows) {
		text = fmt.Sprintf("(%d of the core's %d operations)\n%s", len(rows), n, text)
	}
	return text
}

// A row is an operation, or a note.
type row struct {
	histories.Operation
	text            string
	isNote, culprit bool
}

func draw(rows []row, notes []histories.Note) string {
	for _, n := range notes {
		rows = append(rows, row{Operation: histories.Operation{Call: n.At, Return: n.At, Line: n.Line}, text: printable(n.Text), isNote: true})
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.Call, b.Call) })
	var instants []int64
	var widths [2]int
	for _, r := range rows {
		for k, label := range r.labels() {
			widths[k] = max(widths[k], len([]rune(label)))
		}
		if instants = append(instants, r.Call); !r.Pending {
			instants = append(instants, r.Return)
		}
		for _, w := range r.Lin {
			instants = append(instants, w.To)
		}
	}
	slices.Sort(instants)
	axis := axis(slices.Compact(instants))

	var out strings.Builder
	for _, r := range rows {
		for k, label := range r.labels() {
			if widths[k] > 0 {
				fmt.Fprintf(&out, "%-*s  ", widths[k], label)
			}
		}
		fmt.Fprintf(&out, "%s  %s", axis.bar(r), clip(r.text, 100))
		if r.culprit {
			out.WriteString("  ◀")
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// labels says where a row came from: its lines, and its object and thread.
func (r row) labels() (labels [2]string) {
	if r.CallLine > 0 && r.CallLine != r.Line {
		labels[0] = fmt.Sprintf("lines %d-%d", r.CallLine, r.Line)
	} else if r.Line > 0 {
		labels[0] = fmt.Sprintf("line %d", r.Line)
	}
	var who []string
	if !r.Object.IsNull() {
		who = append(who, "object "+clip(r.Object.String(), 20))
	}
	if name, err := models.As[string](r.Thread); err == nil {
		who = append(who, clip(printable(name), 20))
	} else if !r.Thread.IsNull() {
		who = append(who, "thread "+clip(r.Thread.String(), 20))
	}
	labels[1] = strings.Join(who, ", ")
	return labels
}

// printable escapes the characters that a terminal would act on.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// clip shortens text in the middle, since long values tend to differ at their ends.
func clip(text string, width int) string {
	if r := []rune(text); len(r) > width {
		return string(r[:width/2]) + "…" + string(r[len(r)-(width-1)/2:])
	}
	return text
}

// An axis is the distinct instants of a history, in order. They are drawn evenly spaced,
// since only their order matters.
type axis []int64

func (a axis) column(t int64) int {
	rank, _ := slices.BinarySearch(a, t)
	switch {
	case 2*len(a) <= widest*2/3:
		return 2 * rank
	case len(a) <= widest:
		return rank
	}
	return rank * widest / len(a)
}

func (a axis) bar(r row) string {
	cells := slices.Repeat([]rune{' '}, a.column(a[len(a)-1])+2)
	from, to, end := a.column(r.Call), len(cells)-1, '┄'
	if !r.Pending {
		to, end = a.column(r.Return), '┤'
	}
	for i := from; i < to; i++ {
		cells[i] = '─'
	}
	cells[from], cells[to] = '├', end
	if r.isNote {
		cells[from] = '!'
	} else if from == to {
		cells[from] = '│'
	}
	for _, w := range r.Lin {
		cells[a.column(w.To)] = '●'
	}
	return string(cells)
}
