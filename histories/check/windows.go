package check

import (
	"context"
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/table"
)

// decideWith decides p, with each operation narrowed to its lin windows if asked. An
// operation that has any took effect, even if it never returned.
func (p problem) decideWith(ctx context.Context, windows bool) (decision, error) {
	if !windows || !p.table.Marked() {
		return p.decide(ctx)
	}
	rows, choices := slices.Clone(p.table.Rows()), map[int32][]table.Window{}
	for i := range rows {
		var inside []table.Window
		for _, w := range p.table.Windows(i) {
			// A pending operation that must take effect is told by its earlier return.
			last := min(rows[i].Return, max(w.From, table.Never-1))
			if w = (table.Window{From: max(w.From, rows[i].Call), To: min(w.To, last)}); w.From <= w.To {
				inside = append(inside, w)
			}
		}
		if len(inside) == 0 && len(p.table.Windows(i)) > 0 {
			return p.misplaced(int32(i))
		}
		for k, w := range inside {
			if k == 0 {
				rows[i].Call, rows[i].Return = w.From, w.To
			}
			rows[i].Call, rows[i].Return = min(rows[i].Call, w.From), max(rows[i].Return, w.To)
		}
		if len(inside) > 1 {
			choices[int32(i)] = inside
		}
	}
	p.table = p.table.Empty()
	p.table.SetRows(rows)
	d, err := p.choose(ctx, choices)
	d.found = nil // it has the narrowed times
	return d, err
}

// misplaced returns the decision on a row whose windows all miss its interval.
func (p problem) misplaced(row int32) (decision, error) {
	parts, err := partition(p.model, p.table)
	if err != nil {
		return decision{}, err
	}
	part := parts[slices.IndexFunc(parts, func(part []int32) bool { return slices.Contains(part, row) })]
	return decision{verdict: Violation, engine: map[bool]Engine{true: Porcupine, false: Search}[p.engine == Porcupine], part: part, stuck: row}, nil
}

// choose decides p, in which each operation that has a choice of windows spans them all.
// That allows more orders than the windows do, so a violation stands. An order that does
// not keep to the windows makes it try each window of an operation in turn.
func (p problem) choose(ctx context.Context, choices map[int32][]table.Window) (decision, error) {
	d, err := p.decide(ctx)
	if err != nil || d.verdict != Linearisable {
		return d, err
	}
	blamed := settle(p.table, d.witness, choices)
	if blamed == none {
		return d, nil
	}
	row, windows := &p.table.Rows()[blamed], choices[blamed]
	delete(choices, blamed)
	defer func(span table.Row) { choices[blamed], *row = windows, span }(*row)
	p.progress = nil
	for _, w := range windows {
		row.Call, row.Return = w.From, w.To
		if d, err = p.choose(ctx, choices); err != nil || d.verdict != Violation {
			return d, err
		}
	}
	d.suspects, d.stuck = nil, blamed
	return d, nil
}

// settle gives each operation of an order the earliest instant that it can have. If that
// fails, it returns an operation whose choice of window is to blame, and otherwise none.
func settle(t *table.Table, order []int32, choices map[int32][]table.Window) (blamed int32) {
	now := int64(math.MinInt64)
	for _, i := range order {
		now = max(now, t.Rows()[i].Call)
		earliest, fits := int64(math.MaxInt64), false
		for _, w := range choices[i] {
			if w.To >= now {
				earliest, fits = min(earliest, max(now, w.From)), true
			}
		}
		if fits && earliest > now {
			now, blamed = earliest, i
		}
		// The order fitted the spans, so only a wait for a window can have made it late.
		if now > t.Rows()[i].Return {
			return blamed
		}
	}
	return none
}
