package monitor

import (
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/order"
)

// queue takes the values away from the front. A value can be the front if no other
// enqueue precedes its enqueue, and no other value's dequeue or peek precedes one of
// its own. Taking one away only helps the rest, so any will do.
func (p *pairing) queue() verdict {
	n, values := len(p.values), p.values
	// A value must be at the front by its frontEnd.
	frontEnd := make([]int64, n)
	for id := range values {
		frontEnd[id] = values[id].removeEnd
		for k := values[id].peeks; k != none; k = p.peeks[k].next {
			frontEnd[id] = min(frontEnd[id], p.rows[p.peeks[k].row].Return)
		}
	}
	var byAddCall, byAddEnd, byRemoveCall, byFrontEnd []int32
	both(n, func() {
		byAddCall = order.By(n, func(id int) int64 { return values[id].addCall })
		byAddEnd = order.By(n, func(id int) int64 { return values[id].addEnd })
	}, func() {
		byRemoveCall = order.By(n, func(id int) int64 { return values[id].removeCall })
		byFrontEnd = order.By(n, func(id int) int64 { return frontEnd[id] })
	})
	empties, failure := p.placeEmpties(byAddEnd)
	if failure != nil {
		return *failure
	}

	const (
		addClear = 1 << iota
		frontClear
		taken
	)
	state := make([]uint8, n)
	var ready []int32
	clearFor := func(id int32, bit uint8) {
		if was := state[id]; was&bit == 0 {
			if state[id] |= bit; state[id] == addClear|frontClear {
				ready = append(ready, id)
			}
		}
	}
	w := queueWitness{pairing: p, order: make([]int32, 0, 2*n+len(p.peeks)+len(empties)), added: math.MinInt64, served: math.MinInt64}
	// The cursors only advance. second is in byFrontEnd, after first.
	var addCalls, addEnds, removeCalls, first, second int
	waiting := 0 // values that must go before the next empty result
	for left := n; left > 0 || len(empties) > 0; {
		// Values that are gone by an empty result all go before those that are not.
		horizon := int64(never)
		if len(empties) > 0 {
			horizon = empties[0].at
		}
		for waiting < n && values[byRemoveCall[waiting]].removeCall <= horizon {
			waiting++
		}
		if n-left == waiting {
			w.empty(empties[0])
			empties = empties[1:]
			continue
		}

		for state[byAddEnd[addEnds]]&taken != 0 {
			addEnds++
		}
		for state[byFrontEnd[first]]&taken != 0 {
			first++
		}
		for second = max(second, first+1); second < n && state[byFrontEnd[second]]&taken != 0; {
			second++
		}
		a, b := byAddEnd[addEnds], byFrontEnd[first]
		for limit := values[a].addEnd; addCalls < n && values[byAddCall[addCalls]].addCall <= limit; addCalls++ {
			clearFor(byAddCall[addCalls], addClear)
		}
		for limit := frontEnd[b]; removeCalls < waiting && values[byRemoveCall[removeCalls]].removeCall <= limit; removeCalls++ {
			clearFor(byRemoveCall[removeCalls], frontClear)
		}
		// A value's own early peek does not stand in its way.
		if call := values[b].removeCall; call <= horizon && (second == n || call <= frontEnd[byFrontEnd[second]]) {
			clearFor(b, frontClear)
		}

		if len(ready) == 0 { // each of these stands in the way of another
			stuck := append([]int32{a, b}, byFrontEnd[second:min(second+1, n)]...)
			slices.Sort(stuck)
			return blame(slices.Compact(stuck)...)
		}
		for _, id := range ready {
			state[id] |= taken
			w.take(&values[id])
		}
		left, ready = left-len(ready), ready[:0]
	}
	w.flush(never)
	return verdict{legal: true, order: w.order}
}

// A queueWitness merges the enqueues and the operations at the front into one
// order, each at the earliest instant that its own sequence allows.
type queueWitness struct {
	*pairing
	order         []int32
	fronts        []timed // not yet in the order
	added, served int64
	scratch       []int32
}

func (w *queueWitness) take(v *value) {
	w.added = max(w.added, v.addCall)
	w.flush(w.added)
	w.order = append(w.order, v.add)
	w.served = max(w.served, w.added)
	if v.peeks != none {
		w.scratch = w.appendPeeks(w.scratch[:0], v)
		for _, i := range w.scratch {
			w.served = max(w.served, w.rows[i].Call)
			w.fronts = append(w.fronts, timed{w.served, i})
		}
	}
	w.served = max(w.served, v.removeCall)
	w.fronts = append(w.fronts, timed{w.served, v.remove})
}

// flush orders the operations at the front that come before a time.
func (w *queueWitness) flush(before int64) {
	for ; len(w.fronts) > 0 && w.fronts[0].at < before; w.fronts = w.fronts[1:] {
		w.order = append(w.order, w.fronts[0].id)
	}
}

func (w *queueWitness) empty(e timed) {
	w.flush(never)
	w.order, w.added, w.served = append(w.order, e.id), e.at, e.at
}
