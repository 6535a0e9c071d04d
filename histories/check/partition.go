package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// takesAnything reports whether a model accepts any arguments, if their number is right.
func takesAnything(k kind.Kind) bool { return k.IsContainer() || k == kind.Set || k == kind.Register }

// validate checks the times of each operation, and that the model accepts it.
func validate(ctx context.Context, model *models.Model, t *table.Table) error {
	var errs [2]error
	if !takesAnything(kind.Of(model)) { // a user's model may panic, which must be on this goroutine
		return validateRows(ctx, model, t, 0, len(t.Rows()))
	}
	big.Halves(len(t.Rows()), func(half, from, to int) { errs[half] = validateRows(ctx, model, t, from, to) })
	return cmp.Or(errs[0], errs[1])
}

func validateRows(ctx context.Context, model *models.Model, t *table.Table, from, to int) error {
	byShape, shapes, classes := takesAnything(kind.Of(model)), make([]bool, len(t.Shapes())), map[table.Class]bool{}
	rows := t.Rows()
	for i := from; i < to; i++ {
		row := &rows[i]
		var err error
		switch {
		case row.Return < row.Call:
			err = fmt.Errorf("the return at %d is before the call at %d", row.Return, row.Call)
		case byShape && shapes[row.Shape] || !byShape && classes[row.Class()]:
		case ctx.Err() != nil:
			return limit.Of(ctx)
		default:
			shapes[row.Shape], classes[row.Class()] = true, true
			_, err = model.Bind(t.Op(i))
		}
		for _, w := range t.Windows(i) {
			if w.To < w.From {
				err = fmt.Errorf("the lin window [%d, %d] ends before it starts", w.From, w.To)
			}
		}
		if err != nil && row.Line > 0 {
			return &histories.LineError{Line: int(row.Line), Err: err}
		} else if err != nil {
			return fmt.Errorf("operation %d: %w", i, err)
		}
	}
	return nil
}

// partition splits a history by object, and by the model's own partitions.
func partition(model *models.Model, t *table.Table) (parts [][]int32, err error) {
	rows, k := t.Rows(), kind.Of(model)
	objects := [][]int32{order.All(len(rows))}
	// A table that has stored no value has no objects, and then its rows need not be read.
	if t.HasLabels() && slices.ContainsFunc(rows, func(r table.Row) bool { return r.Object != rows[0].Object }) {
		objects = groupBy(objects[0], func(i int32) table.Label { return rows[i].Object })
	}
	// A table may have shapes that an object lacks, or that no row has, so ask the rows.
	roles := k.Roles(t)
	scans := slices.Contains(roles, kind.Scan)
	isScan := func(i int32) bool { return roles[rows[i].Shape] == kind.Scan }
	for _, object := range objects {
		switch {
		case k == kind.Set && (!scans || !slices.ContainsFunc(object, isScan)):
			parts = append(parts, groupBy(object, func(i int32) table.Ref { return rows[i].Args })...)
		case takesAnything(k):
			parts = append(parts, object)
		default:
			// The model need see only one operation of each class.
			classes := groupBy(object, func(i int32) table.Class { return rows[i].Class() })
			groups, err := model.Partition(len(classes), func(c int) models.Op { return t.Op(int(classes[c][0])) })
			if err != nil {
				return nil, err
			}
			for _, group := range groups {
				var part []int32
				for _, c := range group {
					part = append(part, classes[c]...)
				}
				if slices.Sort(part); len(part) > 0 {
					parts = append(parts, part)
				}
			}
		}
	}
	return parts, nil
}

// groupBy groups rows by key, keeping their order.
func groupBy[K comparable](rows []int32, key func(int32) K) [][]int32 {
	groupOf, numbers := map[K]int32{}, big.Zeros[int32](len(rows))
	var sizes []int
	for n, i := range rows {
		k := key(i)
		g, seen := groupOf[k]
		if !seen {
			g, sizes = int32(len(sizes)), append(sizes, 0)
			groupOf[k] = g
		}
		numbers[n] = g
		sizes[g]++
	}
	groups, room := make([][]int32, len(sizes)), big.Zeros[int32](len(rows))
	for g, size := range sizes {
		groups[g], room = room[:0:size], room[size:]
	}
	for n, i := range rows {
		groups[numbers[n]] = append(groups[numbers[n]], i)
	}
	return groups
}

// merge joins the orders of the partitions into one. Each operation takes effect at the
// latest call up to it in its own order, which lies within its interval, so sorting by
// that instant respects real time across partitions too.
func merge(t *table.Table, orders [][]int32) []int32 {
	if len(orders) == 1 {
		return orders[0]
	}
	all := slices.Concat(orders...)
	instants := big.Make[int64](0, len(all))
	for _, rows := range orders {
		for k, i := range rows {
			if instants = append(instants, t.Rows()[i].Call); k > 0 {
				instants[len(instants)-1] = max(instants[len(instants)-1], instants[len(instants)-2])
			}
		}
	}
	merged := order.By(len(all), func(k int) int64 { return instants[k] })
	for n, k := range merged {
		merged[n] = all[k]
	}
	return merged
}
