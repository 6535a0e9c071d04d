package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// An entry is an operation as an engine sees it.
type entry struct {
	call, ret int64
	op        int32 // its index in the history
	class     int32 // operations of one class differ only in their times
	optional  bool  // it need not take effect
}

func (c *checker) table() *table.Table { return (*table.Table)(c.history) }

// prepare binds each operation to the model, and splits the history by object
// and by the model's own partitions.
func (c *checker) prepare(ctx context.Context) error {
	type class struct {
		shape        table.ShapeID
		args, result table.Ref
	}
	t := c.table()
	classOf := map[class]int32{}
	objectOf := map[table.Label]int{}
	var objects [][]int
	c.classes = make([]int32, len(t.Rows()))
	for i, row := range t.Rows() {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := checkTimes(row, t.Windows(i)); err != nil {
			return c.badOperation(i, err)
		}
		key := class{row.Shape, row.Args, row.Result}
		id, seen := classOf[key]
		if !seen {
			step, err := c.model.Bind(t.Op(i))
			if err != nil {
				return c.badOperation(i, err)
			}
			id = int32(len(c.steps))
			classOf[key], c.steps = id, append(c.steps, step)
		}
		c.classes[i] = id

		object, seen := objectOf[row.Object]
		if !seen {
			object = len(objects)
			objectOf[row.Object], objects = object, append(objects, nil)
		}
		objects[object] = append(objects[object], i)
	}
	for _, ops := range objects {
		groups, err := c.model.Partition(len(ops), func(i int) models.Op { return t.Op(ops[i]) })
		if err != nil {
			return err
		}
		for _, group := range groups {
			for k, i := range group {
				group[k] = ops[i]
			}
		}
		c.parts = append(c.parts, groups...)
	}
	// Small partitions go first, so that a hard one cannot hide a violation in
	// an easy one behind a timeout.
	slices.SortStableFunc(c.parts, func(a, b []int) int { return cmp.Compare(len(a), len(b)) })
	return nil
}

func checkTimes(row table.Row, windows []table.Window) error {
	if row.Return < row.Call {
		return fmt.Errorf("the return at %d is before the call at %d", row.Return, row.Call)
	}
	for _, w := range windows {
		if w.To < w.From {
			return fmt.Errorf("the lin window [%d, %d] ends before it starts", w.From, w.To)
		}
	}
	return nil
}

func (c *checker) badOperation(i int, err error) error {
	if line := c.table().Rows()[i].Line; line > 0 {
		return &histories.LineError{Line: int(line), Err: err}
	}
	return fmt.Errorf("operation %d: %w", i, err)
}

func (c *checker) entries(part []int) []entry {
	t := c.table()
	entries := make([]entry, len(part))
	for k, i := range part {
		row := t.Rows()[i]
		entries[k] = entry{row.Call, row.Return, int32(i), c.classes[i], t.Shapes()[row.Shape].Pending}
	}
	return entries
}

// merge joins the orders of the partitions into one. Each operation takes effect
// at the latest call up to it in its own order, which lies within its interval,
// so sorting by that instant respects real time across partitions too.
func merge(orders [][]entry) []int {
	var all []entry
	for _, order := range orders {
		for k := 1; k < len(order); k++ {
			order[k].call = max(order[k].call, order[k-1].call)
		}
		all = append(all, order...)
	}
	slices.SortStableFunc(all, byCall)
	witness := make([]int, len(all))
	for k, e := range all {
		witness[k] = int(e.op)
	}
	return witness
}

func byCall(a, b entry) int { return cmp.Compare(a.call, b.call) }
