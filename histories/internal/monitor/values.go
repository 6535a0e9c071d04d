package monitor

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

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
func (m *Monitor) pair(part []int32, empty table.Ref) (*pairing, *Outcome) {
	adds, low, high := 0, table.Ref(math.MaxInt64), table.Ref(math.MinInt64)
	for _, i := range part {
		if row := &m.rows[i]; m.roles[row.Shape] == kind.Add {
			adds, low, high = adds+1, min(low, row.Args), max(high, row.Args)
		}
	}
	p := &pairing{Monitor: m, values: make([]value, 0, adds)}
	ids := newIndex(adds, low, high)
	for _, i := range part {
		row := &m.rows[i]
		if m.roles[row.Shape] != kind.Add {
			continue
		}
		id := ids.slot(row.Args, true)
		if *id != 0 || row.Args == empty {
			return nil, &Outcome{Declined: fmt.Sprintf("the values are not distinct: %.40v is there more than once, or stands for empty", m.table.Value(row.Args))}
		}
		p.values = append(p.values, value{row.Call, row.Return, row.Call, never, i, none, none})
		*id = int32(len(p.values))
	}
	for _, i := range part {
		row := &m.rows[i]
		switch role := m.roles[row.Shape]; {
		case role == kind.Add && row.Result != table.Null:
			return nil, new(illegal(i))
		case role == kind.Remove && row.Return == never:
			p.crashed = append(p.crashed, i)
		case role == kind.Add || row.Return == never:
		case row.Result == empty:
			p.empties = append(p.empties, i)
		default:
			if id := ids.slot(row.Result, false); id == nil || *id == 0 || !p.see(&p.values[*id-1], i, role) {
				return nil, new(illegal(i))
			}
		}
	}
	// A pending add whose value nobody saw need not happen.
	p.values = slices.DeleteFunc(p.values, func(v value) bool { return v.addEnd == never })
	return p, nil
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

// An index maps Refs to positive numbers. Values are usually counted up from
// somewhere, and then it is a plain array.
type index struct {
	low   table.Ref
	ids   []int32
	keys  []table.Ref // nil if it is an array
	shift int
}

func newIndex(n int, low, high table.Ref) *index {
	if span := uint64(high - low); n > 0 && span < 8*uint64(n) {
		return &index{low: low, ids: make([]int32, span+1)}
	}
	size := bits.Len(uint(n + n/2))
	return &index{ids: make([]int32, 1<<size), keys: make([]table.Ref, 1<<size), shift: 64 - size}
}

// slot returns where the number of key is kept, which holds 0 if it has none yet.
// It may return nil for such a key, unless the caller is to add it.
func (x *index) slot(key table.Ref, adding bool) *int32 {
	if x.keys == nil {
		if i := uint64(key - x.low); i < uint64(len(x.ids)) {
			return &x.ids[i]
		}
		return nil
	}
	i := uint64(key) * 0x9e3779b97f4a7c15 >> x.shift
	for x.ids[i] != 0 && x.keys[i] != key {
		i = (i + 1) & uint64(len(x.ids)-1)
	}
	if adding {
		x.keys[i] = key
	}
	return &x.ids[i]
}
