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
	for _, i := range part {
		switch row := &m.rows[i]; {
		case (row.Return == never) != m.table.Shape(row).Pending:
			return Outcome{Declined: "an operation is pending and yet has a point, or returns at the largest time"}
		case row.Call == math.MinInt64 || row.Call == never:
			return Outcome{Declined: "an operation is called at the smallest or the largest time"}
		}
	}
	switch {
	case m.kind == kind.Set:
		return m.set(part)
	case m.kind == kind.Register:
		return m.register(part)
	case m.initial != models.List():
		return Outcome{Declined: "the container is not empty at first"}
	}
	return m.container(ctx, part)
}

func illegal(suspects ...int32) Outcome { return Outcome{Suspects: suspects} }
