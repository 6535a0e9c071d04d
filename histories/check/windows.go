package check

import (
	"context"
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/table"
)

// solveInWindows solves a partition with each operation narrowed to its lin
// windows. An operation that has any took effect, even if it never returned.
func (c *checker) solveInWindows(ctx context.Context, entries []entry) (outcome, error) {
	choices := map[int32][]table.Window{}
	for k := range entries {
		e := &entries[k]
		claimed := c.table().Windows(int(e.op))
		if len(claimed) == 0 {
			continue
		}
		var inside []table.Window
		hull := table.Window{From: math.MaxInt64, To: math.MinInt64}
		for _, w := range claimed {
			if w = (table.Window{From: max(w.From, e.call), To: min(w.To, e.ret)}); w.From <= w.To {
				inside = append(inside, w)
				hull = table.Window{From: min(hull.From, w.From), To: max(hull.To, w.To)}
			}
		}
		if len(inside) == 0 {
			return outcome{culprit: int(e.op)}, nil
		}
		if len(inside) > 1 {
			choices[e.op] = inside
		}
		e.call, e.ret, e.optional = hull.From, hull.To, false
	}
	return c.chooseWindows(ctx, entries, choices)
}

// chooseWindows solves entries, in which each operation that has a choice of
// windows spans them all. That allows more orders than the windows do, so a
// violation stands, and otherwise it is narrowed to each window in turn.
func (c *checker) chooseWindows(ctx context.Context, entries []entry, choices map[int32][]table.Window) (outcome, error) {
	out, err := c.solve(ctx, slices.Clone(entries))
	if err != nil || !out.legal || len(choices) == 0 {
		return out, err
	}
	op, found := settle(out.order, choices)
	if !found {
		return out, nil
	}
	windows := choices[op]
	delete(choices, op)
	e := &entries[slices.IndexFunc(entries, func(e entry) bool { return e.op == op })]
	defer func(hull entry) { choices[op], *e = windows, hull }(*e)
	for _, w := range windows {
		e.call, e.ret = w.From, w.To
		if out, err = c.chooseWindows(ctx, entries, choices); err != nil || out.legal {
			return out, err
		}
	}
	return outcome{culprit: int(op)}, nil
}

// settle gives each operation of order the earliest instant that it can have,
// as its call. If that fails, it returns an operation whose choice is to blame.
func settle(order []entry, choices map[int32][]table.Window) (blame int32, failed bool) {
	now := int64(math.MinInt64)
	for k := range order {
		e := &order[k]
		now = max(now, e.call)
		if windows, ok := choices[e.op]; ok {
			earliest, fits := int64(math.MaxInt64), false
			for _, w := range windows {
				if w.To >= now {
					earliest, fits = min(earliest, max(now, w.From)), true
				}
			}
			if fits && earliest > now {
				now, blame = earliest, e.op
			}
		}
		// The order fitted the spans, so only a wait for a window can have made
		// it late.
		if now > e.ret {
			return blame, true
		}
		e.call = now
	}
	return 0, false
}
