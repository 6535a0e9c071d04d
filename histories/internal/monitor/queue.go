package monitor

import (
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/order"
)

// queue takes the values away from the front. A value can be the front if no other
// enqueue precedes its enqueue, and no other value's dequeue or peek precedes one of
// its own. Taking one away only helps the rest, so any will do.
//
// Whatever stands in a value's way, one of three does too: the value whose enqueue ends
// first, and the two that must be at the front soonest. So if none of those three can be
// the front, they are a violation by themselves.
func (p *pairing) queue() verdict {
	n, values := len(p.values), p.values
	frontEnd := func(id int) int64 { // by when it must be at the front
		end := values[id].removeEnd
		for k := values[id].peeks; k != none; k = p.peeks[k].next {
			end = min(end, p.rows[p.peeks[k].row].Return)
		}
		return end
	}
	var byAddEnd, byFrontEnd []int32
	big.Both(n,
		func() { byAddEnd = order.By(n, func(id int) int64 { return values[id].addEnd }) },
		func() { byFrontEnd = order.By(n, frontEnd) })
	empties, failure := p.placeEmpties(byAddEnd)
	if failure != nil {
		return *failure
	}

	w := queueWitness{pairing: p, order: big.Make[int32](0, 2*n+len(p.peeks)+len(empties)), added: math.MinInt64, served: math.MinInt64}
	taken := make([]bool, n)
	var first, soonest, next int // cursors, which only advance; next is after soonest
	for range n {
		for taken[byAddEnd[first]] {
			first++
		}
		for taken[byFrontEnd[soonest]] {
			soonest++
		}
		a, b := byAddEnd[first], byFrontEnd[soonest]
		// Values that must be in before an empty result are the ones that go before it.
		for ; len(empties) > 0 && empties[0].at <= values[a].addEnd; empties = empties[1:] {
			w.empty(empties[0])
		}
		front, limit := a, frontEnd(int(b))
		if values[a].removeCall > limit {
			for next = max(next, soonest+1); next < n && taken[byFrontEnd[next]]; {
				next++
			}
			// A value's own early peek does not stand in its way.
			c := byFrontEnd[min(next, n-1)]
			if front = b; next < n && values[b].removeCall > frontEnd(int(c)) || values[b].addCall > values[a].addEnd {
				front = c
				if next == n || values[c].removeCall > limit || values[c].addCall > values[a].addEnd {
					stuck := append([]int32{a, b}, byFrontEnd[next:min(next+1, n)]...)
					slices.Sort(stuck)
					return blame(slices.Compact(stuck)...)
				}
			}
		}
		taken[front] = true
		w.take(&values[front])
	}
	for _, e := range empties {
		w.empty(e)
	}
	w.flush(never)
	return verdict{legal: true, order: w.order}
}

// A queueWitness merges the enqueues and the operations at the front into one
// order, each at the earliest instant that its own sequence allows.
type queueWitness struct {
	*pairing
	order         []int32
	fronts        []timed // those from flushed on are not yet in the order
	flushed       int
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
	for ; w.flushed < len(w.fronts) && w.fronts[w.flushed].at < before; w.flushed++ {
		w.order = append(w.order, w.fronts[w.flushed].id)
	}
	if w.flushed > 1024 && 2*w.flushed > len(w.fronts) {
		w.fronts, w.flushed = slices.Delete(w.fronts, 0, w.flushed), 0
	}
}

func (w *queueWitness) empty(e timed) {
	w.flush(never)
	w.order, w.added, w.served = append(w.order, e.id), e.at, e.at
}
