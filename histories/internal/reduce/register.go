package reduce

import (
	"math"
	"slices"
	"sort"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// registerRules drop a write that nothing left can have read: one of another value, or
// one called too late, or one that a later write had certainly replaced.
type registerRules struct {
	Sub
	roles  []kind.Role
	yes    table.Ref
	known  map[table.Class]kind.Access
	writes []int32 // that certainly took effect, in order of return
	// For each of those: the one up to it that was called last, and the first call from it on.
	latest    []int32
	firstCall []int64
	pending   []int32
}

func newRegisterRules(s Sub) *registerRules {
	r := &registerRules{Sub: s, roles: kind.Register.Roles(s.Table), yes: s.Find(models.Of(true)), known: map[table.Class]kind.Access{}}
	rows := s.Rows()
	for i := range rows {
		switch row, role := &rows[i], r.roles[rows[i].Shape]; {
		case role == kind.Peek:
		case s.Shape(row).Pending:
			r.pending = append(r.pending, int32(i))
		case role == kind.Add || row.Result == r.yes:
			r.writes = append(r.writes, int32(i))
		}
	}
	r.writes = order.Of(r.writes, func(i int32) int64 { return rows[i].Return })
	r.latest, r.firstCall = slices.Clone(r.writes), make([]int64, len(r.writes))
	for k := 1; k < len(r.writes); k++ {
		if rows[r.latest[k-1]].Call > rows[r.latest[k]].Call {
			r.latest[k] = r.latest[k-1]
		}
	}
	first := int64(math.MaxInt64)
	for k, i := range slices.Backward(r.writes) {
		first = min(first, rows[i].Call)
		r.firstCall[k] = first
	}
	return r
}

func (r *registerRules) access(i int32) kind.Access {
	row := &r.Rows()[i]
	if r.roles[row.Shape] != kind.Swap {
		return kind.AccessOf(r.Table, r.roles, int(i))
	}
	a, ok := r.known[row.Class()]
	if !ok {
		a = kind.AccessOf(r.Table, r.roles, int(i))
		r.known[row.Class()] = a
	}
	return a
}

// replaced returns how many of r.writes had certainly been replaced when row i was called.
func (r *registerRules) replaced(i int32) int {
	returnedBefore := func(t int64) int {
		return sort.Search(len(r.writes), func(k int) bool { return r.Rows()[r.writes[k]].Return >= t })
	}
	if done := returnedBefore(r.Rows()[i].Call); done > 0 {
		return returnedBefore(r.Rows()[r.latest[done-1]].Call)
	}
	return 0
}

// visible returns the writes that row i could have seen.
func (r *registerRules) visible(i int32) (writes []int32) {
	rows := r.Rows()
	for k := r.replaced(i); k < len(r.writes) && r.firstCall[k] <= rows[i].Return; k++ {
		writes = append(writes, r.writes[k])
	}
	return slices.DeleteFunc(append(writes, r.pending...), func(w int32) bool { return w == i || rows[w].Call > rows[i].Return })
}

func (r *registerRules) units() [][]int32 { return singles(r.Len()) }

func (r *registerRules) needed(keep *rowSet, context bool) {
	for n := 0; n < len(keep.rows); n++ {
		i := keep.rows[n]
		a, sourced := r.access(i), false
		if !a.Expects && !a.Refuses {
			continue
		}
		for _, w := range r.visible(i) {
			source := a.Refuses || r.access(w).New == a.Old
			if source || context && r.Rows()[w].Return < r.Rows()[i].Call {
				keep.add(w)
			}
			sourced = sourced || source
		}
		// A stale read could do without the write that it read, but would then seem to
		// have made its value up.
		for k := r.replaced(i) - 1; k >= 0 && !sourced && !r.Shape(&r.Rows()[i]).Pending; k-- {
			if sourced = r.access(r.writes[k]).New == a.Old; sourced {
				keep.add(r.writes[k])
			}
		}
	}
}
