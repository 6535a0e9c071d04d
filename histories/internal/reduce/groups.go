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

// groupRules are for models whose operations put in and take out: containers, one key
// of a set, and locks. They drop the changes in groups.
//
// A stretch is a run of changes that no other overlaps, and that puts in as many as it
// takes out. It leaves the state as it found it, so it can go, with whatever looks on
// while it lasts. In a container, all the operations on one value can go too, since the
// rest neither see it nor depend on it. Where values are distinct, that is all it takes.
type groupRules struct {
	Sub
	roles     []kind.Role
	container bool
	yes       table.Ref
	stretches []table.Window // or nil, if all is one
}

type group struct {
	stretch int
	value   table.Ref
}

func newGroupRules(s Sub, k kind.Kind) rules {
	g := &groupRules{Sub: s, roles: k.Roles(s.Table), container: k.IsContainer(), yes: s.Find(models.Of(true))}
	rows := s.Rows()
	if g.container && slices.ContainsFunc(rows, func(r table.Row) bool { return g.roles[r.Shape] == kind.Add && r.Args == table.Null }) {
		return nil // it could not be told from empty
	}
	if g.container && (s.Len() > 20_000 || g.distinct()) {
		return g
	}
	var changes []int32
	for i := range rows {
		if g.change(i) != 0 {
			changes = append(changes, int32(i))
		}
	}
	balance := 0
	for _, i := range order.Of(changes, func(i int32) int64 { return rows[i].Call }) {
		if n := len(g.stretches); n == 0 || balance == 0 && g.stretches[n-1].To < rows[i].Call {
			g.stretches = append(g.stretches, table.Window{From: rows[i].Call, To: math.MinInt64})
		}
		last := &g.stretches[len(g.stretches)-1]
		last.To, balance = max(last.To, rows[i].Return), balance+g.change(int(i))
	}
	if balance != 0 {
		g.stretches[len(g.stretches)-1].To = table.Never
	}
	return g
}

func (g *groupRules) distinct() bool {
	seen := map[table.Ref]bool{}
	return !slices.ContainsFunc(g.Rows(), func(r table.Row) bool {
		again := g.roles[r.Shape] == kind.Add && seen[r.Args]
		seen[r.Args] = true
		return again
	})
}

// change returns +1 if row i puts in, or may have; -1 if it takes out; and otherwise 0.
func (g *groupRules) change(i int) int {
	row := &g.Rows()[i]
	pending := g.Shape(row).Pending
	switch role := g.roles[row.Shape]; {
	case role == kind.Peek:
	case g.container && role == kind.Remove && !pending && row.Result == table.Null:
	case !g.container && !pending && row.Result != table.Null && row.Result != g.yes:
	case role == kind.Remove:
		return -1
	default:
		return +1
	}
	return 0
}

func (g *groupRules) isPendingRemoval(row *table.Row) bool {
	return g.container && g.roles[row.Shape] == kind.Remove && g.Shape(row).Pending
}

// groups returns the groups that row i is in or looks at: those of a value, from one
// stretch up to and not including another.
func (g *groupRules) groups(i int) (value table.Ref, first, end int) {
	row := &g.Rows()[i]
	if g.container {
		if value = row.Result; g.roles[row.Shape] == kind.Add {
			value = row.Args
		}
	}
	if g.stretches == nil {
		return value, 0, 1
	}
	first = sort.Search(len(g.stretches), func(k int) bool { return g.stretches[k].To >= row.Call })
	return value, first, sort.Search(len(g.stretches), func(k int) bool { return g.stretches[k].From > row.Return })
}

func (g *groupRules) units() (units [][]int32) {
	unitOf := map[group]int{}
	var lookers [][]int32
	for i := range g.Rows() {
		value, first, end := g.groups(i)
		if g.change(i) == 0 {
			lookers = append(lookers, []int32{int32(i)})
		}
		if value == table.Null {
			continue
		}
		for stretch := first; stretch < end; stretch++ {
			k, seen := unitOf[group{stretch, value}]
			if !seen {
				k, units = len(units), append(units, nil)
				unitOf[group{stretch, value}] = k
			}
			units[k] = append(units[k], int32(i))
		}
	}
	return append(units, lookers...)
}

func (g *groupRules) needed(keep *rowSet, _ bool) {
	rows := g.Rows()
	wanted, filter := map[group]bool{}, make([]bool, 1<<12) // the filter spares most rows the map
	for _, i := range keep.rows {
		for value, stretch, end := g.groups(int(i)); stretch < end && value != table.Null; stretch++ {
			wanted[group{stretch, value}], filter[value>>1&(1<<12-1)] = true, true
		}
	}
	var crashed []int32
	unremoved := map[table.Ref]int{}
	for i := range rows {
		if g.isPendingRemoval(&rows[i]) {
			crashed = append(crashed, int32(i))
		} else if value, stretch, _ := g.groups(i); filter[value>>1&(1<<12-1)] && wanted[group{stretch, value}] && g.change(i) != 0 {
			keep.add(int32(i))
			unremoved[value] += g.change(i)
		}
	}
	// Pending removals are all alike, and the earliest can do most. No more are needed
	// than there are values left for them to take.
	left := 0
	for _, n := range unremoved {
		left += max(n, 0)
	}
	crashed = order.Of(crashed, func(i int32) int64 { return rows[i].Call })
	keep.rows = slices.DeleteFunc(keep.rows, func(i int32) bool {
		keep.has[i] = !g.isPendingRemoval(&rows[i])
		return !keep.has[i]
	})
	keep.add(crashed[:min(left, len(crashed))]...)
}
