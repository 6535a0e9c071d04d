package monitor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// A value is the operations on one value, tightened: its add ends by the earliest
// end among them, and its removal starts no earlier than their latest start. If it
// is never removed, removeCall and removeEnd are never.
type value struct {
	addCall, addEnd       int64
	removeCall, removeEnd int64
	add, remove           int32 // rows
	peeks                 int32 // the head of its list of peeks
}

// hasWindow reports whether there is a time at which v is certainly present. If
// not, all its operations can happen together, at removeCall.
func (v *value) hasWindow() bool { return v.addEnd < v.removeCall }

type peek struct{ row, next int32 }

// A pairing is a partition with its operations grouped by value.
type pairing struct {
	*Monitor
	values  []value
	peeks   []peek
	empties []int32 // rows that found no value
	crashed []int32 // pending removals
}

// pair groups a partition by value. It returns an outcome instead if the values are
// not distinct, or if one of them is plainly wrong. Operations that find the Ref
// empty found no value.
func (m *Monitor) pair(s survey, empty table.Ref) (*pairing, *Outcome) {
	p := &pairing{Monitor: m, values: big.Zeros[value](len(s.adds[0]) + len(s.adds[1]))}
	ids := newIndex(len(p.values), s.low, s.high)
	var wrong, repeated [2]int32
	big.Both(len(p.values), func() { wrong[0], wrong[1] = p.startValues(s, 0), p.startValues(s, 1) },
		func() { repeated[0], repeated[1] = p.number(s, 0, ids, empty), p.number(s, 1, ids, empty) })
	if i := max(repeated[0], repeated[1]); i != none {
		return nil, &Outcome{Declined: fmt.Sprintf("the values are not distinct: %.40v is there more than once, or stands for empty", m.table.Value(m.rows[i].Args))}
	} else if i := max(wrong[0], wrong[1]); i != none {
		return nil, new(illegal(i))
	}

	if wrong := p.observe(s, ids, empty); wrong != none {
		return nil, new(illegal(wrong))
	}
	if slices.ContainsFunc(m.table.Shapes(), func(s table.Shape) bool { return s.Pending }) {
		// A pending add whose value nobody saw need not happen.
		p.values = slices.DeleteFunc(p.values, func(v value) bool { return v.addEnd == never })
	}
	return p, nil
}

// A sighting is a row that found a value.
type sighting struct{ row, id int32 }

// observe gives each value its removal and its peeks. It returns a row that cannot have
// found its value, or none.
//
// Looking values up is kept apart from using them, so that cache misses overlap. Removals
// are then noted in parallel, with each goroutine keeping to its own half of the values.
func (p *pairing) observe(s survey, ids *index, empty table.Ref) int32 {
	var removals, rest [2][]sighting
	big.Halves(len(s.others[0])+len(s.others[1]), func(half, _, _ int) {
		found := big.Make[sighting](0, len(s.others[half]))
		var others []sighting
		for _, i := range s.others[half] {
			row, id := &p.rows[i], int32(none)
			if slot := ids.slot(row.Result, false); slot != nil {
				id = *slot - 1
			}
			if id != none && p.roles[row.Shape] == kind.Remove && row.Return != never {
				found = append(found, sighting{i, id})
			} else {
				others = append(others, sighting{i, id})
			}
		}
		removals[half], rest[half] = found, others
	})
	wrong := [2]int32{none, none}
	big.Halves(len(p.values), func(half, from, to int) {
		for _, found := range removals {
			for _, r := range found {
				if from <= int(r.id) && int(r.id) < to && !p.see(&p.values[r.id], r.row, kind.Remove) {
					wrong[half] = r.row
					return
				}
			}
		}
	})
	if i := max(wrong[0], wrong[1]); i != none {
		return i
	}
	p.peeks = big.Make[peek](0, len(rest[0])+len(rest[1]))
	for _, others := range rest {
		for _, r := range others {
			switch row := &p.rows[r.row]; {
			case row.Return == never && p.roles[row.Shape] == kind.Remove:
				p.crashed = append(p.crashed, r.row)
			case row.Return == never:
			case row.Result == empty:
				p.empties = append(p.empties, r.row)
			case r.id == none || !p.see(&p.values[r.id], r.row, kind.Peek):
				return r.row
			}
		}
	}
	return none
}

// startValues makes a value of each add in one half. It returns an add that has a result, or none.
func (p *pairing) startValues(s survey, half int) (wrong int32) {
	values := p.values[half*len(s.adds[0]):]
	for k, i := range s.adds[half] {
		row := &p.rows[i]
		if values[k] = (value{row.Call, row.Return, row.Call, never, i, none, none}); row.Result != table.Null {
			return i
		}
	}
	return none
}

// number enters the values of one half in an index. It returns an add that is not distinct, or none.
func (p *pairing) number(s survey, half int, ids *index, empty table.Ref) (repeated int32) {
	for k, i := range s.adds[half] {
		id := ids.slot(p.rows[i].Args, true)
		if *id != 0 || p.rows[i].Args == empty {
			return i
		}
		*id = int32(half*len(s.adds[0]) + k + 1)
	}
	return none
}

// see notes that a row found v. It reports false if v's operations now have no order.
func (p *pairing) see(v *value, i int32, role kind.Role) bool {
	row := &p.rows[i]
	switch {
	case role == kind.Peek:
		p.peeks = append(p.peeks, peek{i, v.peeks})
		v.peeks = int32(len(p.peeks) - 1)
	case v.remove != none:
		return false
	default:
		v.remove, v.removeEnd = i, row.Return
	}
	v.addEnd, v.removeCall = min(v.addEnd, row.Return), max(v.removeCall, row.Call)
	return v.addCall <= v.addEnd && v.removeCall <= v.removeEnd
}

// appendPeeks appends v's peeks to rows, in order of call.
func (p *pairing) appendPeeks(rows []int32, v *value) []int32 {
	start := len(rows)
	for k := v.peeks; k != none; k = p.peeks[k].next {
		rows = append(rows, p.peeks[k].row)
	}
	if len(rows)-start > 1 {
		slices.SortFunc(rows[start:], func(a, b int32) int { return cmp.Compare(p.rows[a].Call, p.rows[b].Call) })
	}
	return rows
}
