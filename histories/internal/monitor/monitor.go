// Package monitor decides histories of particular models in O(n log n), without a
// search. Each monitor builds a legal order, or names a few operations that have
// none.
//
// The containers' rules are those of Lee and Mathur, "Efficient Decrease-and-Conquer
// Linearizability Monitoring". From the end of its add to the start of its removal,
// a value is certainly present; that open interval is its window. Intervals of
// operations are closed, so an instant at which one window ends and another starts
// is in neither.
package monitor

import (
	"context"
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// An Outcome is a monitor's answer.
type Outcome struct {
	// Declined, if not empty, says why the monitor cannot take the input.
	Declined string
	Legal    bool
	// Order is a legal order of the rows.
	Order []int32
	// Suspects are rows that, with the other operations on their values, have none.
	Suspects []int32
}

const (
	none  = -1
	never = table.Never
)

// A Monitor checks the partitions of one table. It is safe for concurrent use.
type Monitor struct {
	kind    kind.Kind
	table   *table.Table
	rows    []table.Row
	roles   []kind.Role
	no, yes table.Ref
	initial models.Value
	members map[models.Value]bool // of a set, at first
}

// New returns the monitor of a model, or nil if it has none.
func New(model *models.Model, t *table.Table) *Monitor {
	k := kind.Of(model)
	if !k.IsContainer() && k != kind.Set && k != kind.Register {
		return nil
	}
	m := &Monitor{kind: k, table: t, rows: t.Rows(), roles: k.Roles(t), initial: model.Show(model.Init())}
	if k == kind.Set {
		m.no, m.yes = t.Find(models.Of(false)), t.Find(models.Of(true))
		m.members = map[models.Value]bool{}
		items, _ := models.As[[]models.Value](m.initial) // a set shows as a list
		for _, v := range items {
			m.members[v] = true
		}
	}
	return m
}

// Check decides one partition.
func (m *Monitor) Check(ctx context.Context, part []int32) Outcome {
	s := m.survey(part)
	if s.odd {
		return Outcome{Declined: "an operation is pending and yet has a point, or has the smallest or the largest time"}
	}
	switch {
	case m.kind == kind.Set:
		return m.set(part)
	case m.kind == kind.Register:
		return m.register(s)
	case m.initial != models.List():
		return Outcome{Declined: "the container is not empty at first"}
	}
	return m.container(ctx, s)
}

// A survey is what one pass over a partition shows. It is made in two halves.
type survey struct {
	adds, others [2][]int32
	low, high    table.Ref // of the values added
	odd, swaps   bool
}

func (m *Monitor) survey(part []int32) (s survey) {
	var halves [2]survey
	shapes, sorted := m.table.Shapes(), big.Zeros[int32](len(part))
	big.Halves(len(part), func(half, from, to int) {
		// Adds and removals come in no order that a processor can predict, so this has no
		// branch on which a row is. Adds go from the left, and the others from the right.
		h, out := survey{low: math.MaxInt64, high: math.MinInt64}, sorted[from:to]
		left, right := 0, len(out)-1
		for _, i := range part[from:to] {
			row, isAdd, low, high := &m.rows[i], 0, h.low, h.high
			if role := m.roles[row.Shape]; role == kind.Swap {
				h.swaps = true
			} else if args := row.Args; role == kind.Add {
				isAdd, low, high = 1, args, args
			}
			out[left], out[right] = i, i
			left, right, h.low, h.high = left+isAdd, right-1+isAdd, min(h.low, low), max(h.high, high)
			if (row.Return == never) != shapes[row.Shape].Pending || row.Call == math.MinInt64 || row.Call == never {
				h.odd = true
			}
		}
		slices.Reverse(out[left:])
		halves[half], s.adds[half], s.others[half] = h, out[:left], out[left:]
	})
	a, b := halves[0], halves[1]
	s.low, s.high, s.odd, s.swaps = min(a.low, b.low), max(a.high, b.high), a.odd || b.odd, a.swaps || b.swaps
	return s
}

func illegal(suspects ...int32) Outcome { return Outcome{Suspects: suspects} }
