package monitor

import (
	"slices"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// growingSet decides a set that is only put to and read whole, as Jepsen's are.
//
// The reads must form a chain, so they go in order of size. Each is preceded by the
// first put of each value that it is the first to have, and everything else goes as
// early as it may.
func (m *Monitor) growingSet(part []int32) Outcome {
	type read struct {
		row     int32
		members []table.Ref
	}
	var reads []read
	var puts []int32
	for _, i := range order.Of(part, func(i int32) int64 { return m.rows[i].Call }) {
		switch row := &m.rows[i]; {
		case m.roles[row.Shape] != kind.Put && m.roles[row.Shape] != kind.Scan || len(m.members) > 0:
			return Outcome{Declined: "the set is read whole, and does more than grow from empty"}
		case m.roles[row.Shape] == kind.Put && row.Result == table.Null:
			puts = append(puts, i)
		case row.Return != never:
			members, ok := m.table.Members(row.Result)
			if !ok || m.roles[row.Shape] == kind.Put {
				return illegal(i)
			}
			reads = append(reads, read{i, members})
		}
	}
	slices.SortStableFunc(reads, func(a, b read) int { return len(a.members) - len(b.members) })

	// The stage of a value is the first read that has it. A put comes after the reads
	// before its stage, and only the first put of a value must come before the next.
	stage := map[table.Ref]int{}
	for k, r := range reads {
		for _, v := range r.members {
			if _, seen := stage[v]; !seen {
				stage[v] = k
			}
		}
		if len(stage) != len(r.members) {
			return illegal(reads[k-1].row, r.row)
		}
	}
	firstPut := map[table.Ref]int32{}
	for _, i := range slices.Backward(puts) {
		firstPut[m.rows[i].Args] = i
	}
	instants, causes := make([]int64, len(reads)+1), make([]int32, len(reads)+1) // of the read before each stage
	instants[0], causes[0] = -never, none
	for k, r := range reads {
		at, cause := instants[k], causes[k]
		if call := m.rows[r.row].Call; call > at {
			at, cause = call, r.row
		}
		for _, v := range r.members {
			i, found := firstPut[v]
			if !found {
				return illegal(r.row)
			}
			if call := m.rows[i].Call; call > at {
				at, cause = call, r.row
			}
		}
		if instants[k+1], causes[k+1] = at, cause; at > m.rows[r.row].Return {
			return illegal(cause, r.row)
		}
	}

	var ops []placed
	for k, r := range reads {
		ops = append(ops, placed{at: instants[k+1], tie: int64(k), step: 1, row: r.row})
	}
	for _, i := range puts {
		k, seen := stage[m.rows[i].Args]
		if !seen {
			k = len(reads)
		}
		if instants[k] > m.rows[i].Return {
			return illegal(causes[k], reads[k-1].row, i)
		}
		ops = append(ops, placed{at: max(instants[k], m.rows[i].Call), tie: int64(k), row: i})
	}
	return Outcome{Legal: true, Order: inOrder(ops)}
}
