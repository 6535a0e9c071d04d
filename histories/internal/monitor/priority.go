package monitor

import (
	"cmp"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/models"
)

// A placed is an operation of a priority queue with its instant.
//
// At one instant, values that came earlier are seen or polled first, highest first.
// Then the queue may be found empty. Then new values come, lowest first, each with
// whatever else happens to it then. phase and tie sort them so.
type placed struct {
	at, tie int64
	row     int32
	phase   uint8
	step    uint8 // add, peek, poll
}

const (
	oldPhase = iota
	emptyPhase
	newPhase
)

// priorityQueue gives each poll and peek an instant outside the windows of all higher
// values. Each is as near to its own value's window as it can be, so that the value's
// stay grows only over time that higher values cover already. An unordered queue is a
// priority queue in which no value is higher than another.
func (p *pairing) priorityQueue() verdict {
	var byStart, byPoll []int32
	var priority []int64
	var sky *skyline
	both(len(p.values), func() {
		byPoll = order.By(len(p.values), func(id int) int64 { return p.values[id].removeCall })
	}, func() {
		byStart, priority = p.byStart(), p.priorities()
		sky = newSkyline(p.values, byStart, priority)
	})
	empties, failure := p.placeEmpties(byStart)
	if failure != nil {
		return *failure
	}

	ops := make([]placed, 0, 2*len(p.values)+len(p.peeks)+len(empties))
	for _, e := range empties {
		ops = append(ops, placed{at: e.at, row: e.id, phase: emptyPhase})
	}
	hidden := func(id int32, from, to int64) verdict {
		return blame(append(p.cover(byStart, from, to, func(other int32) bool { return priority[other] > priority[id] }), id)...)
	}
	for _, id := range byPoll {
		v, level, first := &p.values[id], priority[id], len(ops)
		polled := sky.next(v.removeCall, level)
		if polled > v.removeEnd {
			return hidden(id, v.removeCall, v.removeEnd)
		}
		if polled != never {
			ops = append(ops, placed{at: polled, row: v.remove, step: 2})
		}
		latest := min(v.addEnd, polled)
		added := latest
		for k := v.peeks; k != none; k = p.peeks[k].next {
			row := &p.rows[p.peeks[k].row]
			at := sky.next(max(row.Call, latest), level)
			if at > row.Return {
				if at = sky.previous(latest, level); at < max(row.Call, v.addCall) {
					return hidden(id, max(row.Call, v.addCall), row.Return)
				}
			}
			ops, added = append(ops, placed{at: at, row: p.peeks[k].row, step: 1}), min(added, at)
		}
		ops = append(ops, placed{at: added, row: v.add})
		for k := first; k < len(ops); k++ {
			if ops[k].tie = -level; ops[k].at == added {
				ops[k].phase, ops[k].tie = newPhase, level
			}
		}
	}
	return verdict{legal: true, order: inOrder(ops)}
}

func inOrder(ops []placed) []int32 {
	sorted := order.By(len(ops), func(k int) int64 { return ops[k].at })
	for start, end := 0, 0; start < len(sorted); start = end {
		at := ops[sorted[start]].at
		for end++; end < len(sorted) && ops[sorted[end]].at == at; {
			end++
		}
		if end-start > 1 {
			slices.SortFunc(sorted[start:end], func(j, k int32) int {
				switch a, b := &ops[j], &ops[k]; {
				case a.phase != b.phase:
					return int(a.phase) - int(b.phase)
				case a.tie != b.tie:
					return cmp.Compare(a.tie, b.tie)
				default:
					return int(a.step) - int(b.step)
				}
			})
		}
		for k := start; k < end; k++ {
			sorted[k] = ops[sorted[k]].row
		}
	}
	return sorted
}

// priorities returns a number for each value, which is larger if it leaves sooner.
func (p *pairing) priorities() []int64 {
	priority := make([]int64, len(p.values))
	if p.kind == kind.UnorderedQueue {
		return priority
	}
	integers := true
	for id := range p.values {
		ref := p.rows[p.values[id].add].Args
		priority[id], integers = int64(ref>>1), integers && ref&1 == 0
	}
	if !integers {
		valueOf := func(id int32) models.Value { return p.table.Value(p.rows[p.values[id].add].Args) }
		ids := order.All(len(priority))
		slices.SortFunc(ids, func(a, b int32) int { return models.Compare(valueOf(a), valueOf(b)) })
		for rank, id := range ids {
			priority[id] = int64(rank)
		}
	}
	if p.kind == kind.MinPriorityQueue {
		for id := range priority {
			priority[id] = -priority[id]
		}
	}
	return priority
}
