package check

import (
	"strings"

	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A replay applies one row after another to a state, and reports whether each is legal.
type replay func(row int32) bool

// replayerOf returns what starts a replay from the model's first state.
//
// A model keeps every old state, which a replay has no use for, and which would cost more
// than a monitor takes. So containers are replayed on plain slices.
func replayerOf(model *models.Model, t *table.Table) func() replay {
	if model.Builtin() && model.Show(model.Init()) == models.List() {
		switch model.Name() {
		case "stack":
			return func() replay { return replayContainer(t, "push", new(plainStack)) }
		case "queue":
			return func() replay { return replayContainer(t, "enq", new(plainQueue)) }
		case "priority-queue":
			return func() replay { return replayContainer(t, "insert", &plainHeap{table: t, sign: +1}) }
		case "min-priority-queue":
			return func() replay { return replayContainer(t, "insert", &plainHeap{table: t, sign: -1}) }
		}
	}
	steps := map[table.Class]models.Step{}
	return func() replay {
		state := model.Init()
		return func(i int32) (legal bool) {
			step, known := steps[t.Rows()[i].Class()]
			if !known {
				step, _ = model.Bind(t.Op(int(i))) // the history is valid
				if len(steps) < 1<<16 {
					steps[t.Rows()[i].Class()] = step
				}
			}
			state, _, legal = step.Apply(state)
			return legal
		}
	}
}

type container interface {
	Len() int
	add(table.Ref)
	next() table.Ref
	drop()
}

func replayContainer(t *table.Table, add string, c container) replay {
	var adds, peeks []bool
	for _, shape := range t.Shapes() {
		adds, peeks = append(adds, strings.EqualFold(shape.Name, add)), append(peeks, strings.EqualFold(shape.Name, "peek"))
	}
	rows := t.Rows()
	return func(i int32) bool {
		row, result := &rows[i], table.Null
		if adds[row.Shape] {
			c.add(row.Args)
		} else if c.Len() > 0 {
			if result = c.next(); !peeks[row.Shape] {
				c.drop()
			}
		}
		return result == row.Result || t.Shape(row).Pending
	}
}

type plainStack []table.Ref

func (s *plainStack) Len() int        { return len(*s) }
func (s *plainStack) add(v table.Ref) { *s = append(*s, v) }
func (s *plainStack) next() table.Ref { return (*s)[len(*s)-1] }
func (s *plainStack) drop()           { *s = (*s)[:len(*s)-1] }

type plainQueue struct{ plainStack }

func (q *plainQueue) next() table.Ref { return q.plainStack[0] }
func (q *plainQueue) drop()           { q.plainStack = q.plainStack[1:] }

// A plainHeap is a binary heap whose first item is the largest, or with a negative
// sign the smallest.
type plainHeap struct {
	plainStack
	table *table.Table
	sign  int
}

func (h *plainHeap) before(a, b table.Ref) bool {
	if (a|b)&1 == 0 { // both are integers, and are in their order
		return (a > b) == (h.sign > 0)
	}
	return models.Compare(h.table.Value(a), h.table.Value(b)) == h.sign
}

func (h *plainHeap) next() table.Ref { return h.plainStack[0] }

func (h *plainHeap) add(v table.Ref) {
	h.plainStack.add(v)
	items := h.plainStack
	for i := len(items) - 1; i > 0 && h.before(items[i], items[(i-1)/2]); i = (i - 1) / 2 {
		items[i], items[(i-1)/2] = items[(i-1)/2], items[i]
	}
}

func (h *plainHeap) drop() {
	h.plainStack[0] = h.plainStack.next()
	h.plainStack.drop()
	items := h.plainStack
	for i, child := 0, 1; child < len(items); i, child = child, 2*child+1 {
		if child+1 < len(items) && h.before(items[child+1], items[child]) {
			child++
		}
		if !h.before(items[child], items[i]) {
			return
		}
		items[i], items[child] = items[child], items[i]
	}
}
