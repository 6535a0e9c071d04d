package monitor

import (
	"cmp"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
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
	big.Both(len(p.values), func() {
		byPoll = order.By(len(p.values), func(id int) int64 { return p.values[id].removeCall })
	}, func() {
		byStart, priority = p.byStart(), p.priorities()
		sky = newSkyline(p.values, byStart, priority)
	})
	empties, failure := p.placeEmpties(byStart)
	if failure != nil {
		return *failure
	}

	// Each half of the values fills its own stretch of the operations.
	middle := 2 * (len(byPoll) / 2)
	for n := 0; n < len(byPoll)/2 && len(p.peeks) > 0; n++ {
		for k := p.values[byPoll[n]].peeks; k != none; k = p.peeks[k].next {
			middle++
		}
	}
	ops := big.Zeros[placed](2*len(p.values) + len(p.peeks) + len(empties))
	var filled [2][]placed
	var failures [2]*verdict
	big.Halves(len(byPoll), func(half, from, to int) {
		w := placer{pairing: p, sky: *sky, byStart: byStart, priority: priority, ops: ops[half*middle:][:0]}
		var failure *verdict
		for k := from; k < to && failure == nil; k++ {
			failure = w.place(byPoll[k])
		}
		filled[half], failures[half] = w.ops, failure
	})
	if failure := cmp.Or(failures[0], failures[1]); failure != nil {
		return *failure
	}
	if ops = ops[:middle+len(filled[1])]; len(filled[0]) < middle {
		ops = append(filled[0], filled[1]...)
	}
	for _, e := range empties {
		ops = append(ops, placed{at: e.at, row: e.id, phase: emptyPhase})
	}
	return verdict{legal: true, order: inOrder(ops)}
}

type placer struct {
	*pairing
	sky      skyline
	byStart  []int32
	priority []int64
	ops      []placed
}

// place gives instants to the operations of a value, or returns a violation.
func (w *placer) place(id int32) *verdict {
	v, level, first := &w.values[id], w.priority[id], len(w.ops)
	polled := w.sky.next(v.removeCall, level)
	if polled > v.removeEnd {
		return w.hidden(id, v.removeCall, v.removeEnd)
	}
	if polled != never {
		w.ops = append(w.ops, placed{at: polled, row: v.remove, step: 2})
	}
	latest := min(v.addEnd, polled)
	added := latest
	for k := v.peeks; k != none; k = w.peeks[k].next {
		row := &w.rows[w.peeks[k].row]
		at := w.sky.next(max(row.Call, latest), level)
		if at > row.Return {
			if at = w.sky.previous(latest, level); at < max(row.Call, v.addCall) {
				return w.hidden(id, max(row.Call, v.addCall), row.Return)
			}
		}
		w.ops, added = append(w.ops, placed{at: at, row: w.peeks[k].row, step: 1}), min(added, at)
	}
	w.ops = append(w.ops, placed{at: added, row: v.add})
	for k := first; k < len(w.ops); k++ {
		if w.ops[k].tie = -level; w.ops[k].at == added {
			w.ops[k].phase, w.ops[k].tie = newPhase, level
		}
	}
	return nil
}

// hidden blames a value, and higher ones that are there from one time to another.
func (w *placer) hidden(id int32, from, to int64) *verdict {
	return new(blame(append(w.cover(w.byStart, from, to, func(other int32) bool { return w.priority[other] > w.priority[id] }), id)...))
}

// inOrder returns the rows of the operations, in order.
func inOrder(ops []placed) []int32 {
	sorted := order.By(len(ops), func(k int) int64 { return ops[k].at })
	middle := len(sorted) / 2
	for middle > 0 && ops[sorted[middle-1]].at == ops[sorted[middle]].at {
		middle--
	}
	big.Both(len(ops), func() { breakTies(ops, sorted[:middle]) }, func() { breakTies(ops, sorted[middle:]) })
	return sorted
}

// breakTies finishes sorting indexes that are in order of instant, and turns them into rows.
func breakTies(ops []placed, sorted []int32) {
	compare := func(j, k int32) int {
		switch a, b := &ops[j], &ops[k]; {
		case a.phase != b.phase:
			return int(a.phase) - int(b.phase)
		case a.tie != b.tie:
			return cmp.Compare(a.tie, b.tie)
		default:
			return int(a.step) - int(b.step)
		}
	}
	for start, end := 0, 0; start < len(sorted); start = end {
		at := ops[sorted[start]].at
		for end++; end < len(sorted) && ops[sorted[end]].at == at; {
			end++
		}
		if end-start > 1 {
			slices.SortFunc(sorted[start:end], compare)
		}
		for k := start; k < end; k++ {
			sorted[k] = ops[sorted[k]].row
		}
	}
}

// priorities returns a number for each value, which is larger if it leaves sooner.
func (p *pairing) priorities() []int64 {
	priority := big.Zeros[int64](len(p.values))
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
