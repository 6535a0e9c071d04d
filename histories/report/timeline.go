// Package report draws histories for people to read.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// widest is the most columns that a timeline's bars may take.
const widest = 100

// Timeline draws h as text, with a row for each operation and time running from
// left to right. A bar runs from call to return, or off the edge if there was
// none, and a ● shows where a lin window ends. The operation with index culprit
// is pointed out; pass -1 for none.
//
//	thread 1  ├───●─┤      push(1) → null
//	thread 2    ├─────●─┤  pop() → null  ◀
//
// Control characters in the history are escaped.
func Timeline(h *histories.History, culprit int) string {
	type row struct {
		histories.Operation
		label   string
		culprit bool
	}
	var rows []row
	var instants []int64
	labelWidth := 0
	for i, op := range h.All() {
		r := row{op, label(op), i == culprit}
		rows, labelWidth = append(rows, r), max(labelWidth, len([]rune(r.label)))
		instants = append(instants, op.Call)
		if !op.Pending {
			instants = append(instants, op.Return)
		}
		for _, w := range op.Lin {
			instants = append(instants, w.To)
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.Call, b.Call) })
	slices.Sort(instants)
	axis := axis(slices.Compact(instants))

	var out strings.Builder
	for _, r := range rows {
		if labelWidth > 0 {
			fmt.Fprintf(&out, "%-*s  ", labelWidth, r.label)
		}
		fmt.Fprintf(&out, "%s  %s", axis.bar(r.Operation), clip(r.String(), 120))
		if r.culprit {
			out.WriteString("  ◀")
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// label says where an operation came from.
func label(op histories.Operation) string {
	var parts []string
	if op.Line > 0 {
		parts = append(parts, fmt.Sprintf("line %d", op.Line))
	}
	if !op.Object.IsNull() {
		parts = append(parts, "object "+clip(op.Object.String(), 20))
	}
	if _, err := models.As[string](op.Thread); err == nil {
		quoted := op.Thread.String()
		parts = append(parts, clip(quoted[1:len(quoted)-1], 20))
	} else if !op.Thread.IsNull() {
		parts = append(parts, "thread "+clip(op.Thread.String(), 20))
	}
	return strings.Join(parts, ", ")
}

func clip(s string, width int) string {
	if r := []rune(s); len(r) > width {
		return string(r[:width-1]) + "…"
	}
	return s
}

// An axis is the distinct instants of a history, in order. They are drawn evenly
// spaced, since only their order matters.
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

func (a axis) bar(op histories.Operation) string {
	cells := slices.Repeat([]rune{' '}, a.column(a[len(a)-1])+2)
	from, to, end := a.column(op.Call), len(cells)-1, '┄'
	if !op.Pending {
		to, end = a.column(op.Return), '┤'
	}
	for i := from; i < to; i++ {
		cells[i] = '─'
	}
	cells[from], cells[to] = '├', end
	if from == to {
		cells[from] = '│'
	}
	for _, w := range op.Lin {
		cells[a.column(w.To)] = '●'
	}
	return string(cells)
}
