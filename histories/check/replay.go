package check

import (
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A replay applies one row after another to a state, and reports whether each is legal.
type replay func(row int32) bool

// replayerOf returns what starts a replay from the model's first state.
//
// A model keeps every old state, which a replay has no use for, and which would cost more
// than a monitor takes. So the models that have monitors are replayed on plain values.
func replayerOf(model *models.Model, t *table.Table) func() replay {
	if model.Builtin() && model.Show(model.Init()) == models.List() {
		switch model.Name() {
		case "stack":
			return func() replay { return replayContainer(t, "push", new(plainStack)) }
		case "queue":
			return func() replay { return replayContainer(t, "enq", new(plainQueue)) }
		case "set":
			if !slices.Contains(named(t, "read"), true) && !slices.Contains(named(t, "put"), true) {
				return replayKeys(t)
			}
		case "priority-queue", "min-priority-queue":
			if integersOnly(t) {
				flip := map[string]table.Ref{"min-priority-queue": -1}[model.Name()]
				return func() replay { return replayContainer(t, "insert", &plainHeap{flip: flip}) }
			}
		}
	}
	if model.Builtin() && model.Name() == "register" {
		return func() replay { return replayRegister(t, model.Show(model.Init())) }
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

// named reports, for each shape, whether it has a name.
func named(t *table.Table, name string) (is []bool) {
	for _, shape := range t.Shapes() {
		is = append(is, strings.EqualFold(shape.Name, name))
	}
	return is
}

func replayRegister(t *table.Table, held models.Value) replay {
	rows, writes, reads := t.Rows(), named(t, "write"), named(t, "read")
	pairs := map[table.Ref][2]models.Value{}
	return func(i int32) bool {
		row := &rows[i]
		var result models.Value
		switch {
		case writes[row.Shape]:
			held = t.Value(row.Args)
		case reads[row.Shape]:
			result = held
		default:
			args, known := pairs[row.Args]
			if !known {
				args = [2]models.Value(t.Op(int(i)).Args)
				pairs[row.Args] = args
			}
			if result = models.Of(held == args[0]); held == args[0] {
				held = args[1]
			}
		}
		return result == t.Value(row.Result) || t.Shape(row).Pending
	}
}

// replayKeys replays partitions of a set that have one key each.
func replayKeys(t *table.Table) func() replay {
	rows, adds, looks := t.Rows(), named(t, "add"), named(t, "contains")
	no, yes := t.Find(models.Of(false)), t.Find(models.Of(true))
	return func() replay {
		key, present := table.Absent, false
		return func(i int32) bool {
			row, result := &rows[i], no
			if present != adds[row.Shape] {
				result = yes
			}
			if !looks[row.Shape] {
				present = adds[row.Shape]
			}
			if key == table.Absent {
				key = row.Args
			}
			return row.Args == key && (result == row.Result || t.Shape(row).Pending)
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
	adds, peeks := named(t, add), named(t, "peek")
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

type plainQueue struct {
	plainStack
	front int
}

func (q *plainQueue) Len() int        { return len(q.plainStack) - q.front }
func (q *plainQueue) next() table.Ref { return q.plainStack[q.front] }

func (q *plainQueue) drop() {
	if q.front++; q.front > 1024+q.Len() {
		q.plainStack, q.front = slices.Delete(q.plainStack, 0, q.front), 0
	}
}

func integersOnly(t *table.Table) bool {
	inserts := named(t, "insert")
	return !slices.ContainsFunc(t.Rows(), func(r table.Row) bool { return r.Args&1 == 1 && inserts[r.Shape] })
}

// A plainHeap is a binary heap of integers, whose Refs are in their order. The largest is
// first, or the smallest if all the bits of each are flipped.
type plainHeap struct {
	plainStack
	flip table.Ref
}

func (h *plainHeap) next() table.Ref { return h.plainStack[0] ^ h.flip }

func (h *plainHeap) add(v table.Ref) {
	h.plainStack.add(v ^ h.flip)
	h.lift(h.Len()-1, v^h.flip)
}

func (h *plainHeap) lift(i int, v table.Ref) {
	items := h.plainStack
	for ; i > 0 && items[(i-1)/2] < v; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = v
}

// drop moves the gap at the top down to a leaf, and fills it with the last item.
func (h *plainHeap) drop() {
	items, last, i := h.plainStack, h.Len()-1, 0
	for child := 1; child < last; child = 2*i + 1 {
		right := 0
		if items[child+1] > items[child] {
			right = 1
		}
		items[i], i = items[child+right], child+right
	}
	if i < last {
		h.lift(i, items[last])
	}
	h.plainStack.drop()
}
