package monitor

import (
	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/order"
)

// register is Gibbons and Korach's zone test ("Testing Shared Memories"), for distinct
// writes and no cas. A value's window runs from the first return to the last call
// among its operations. No two windows may overlap, and a value without one needs an
// instant outside them all.
func (m *Monitor) register(s survey) Outcome {
	if s.swaps {
		return Outcome{Declined: "the history has compare-and-swap"}
	}
	p, out := m.pair(s, m.table.Find(m.initial))
	if out != nil {
		return *out
	}
	// A value's first return and last call are all that matter of it.
	suspects := func(ids ...int32) (rows []int32) {
		for _, id := range ids {
			v := &p.values[id]
			rows = append(rows, v.add)
			for _, i := range p.appendPeeks(nil, v) {
				if m.rows[i].Call == v.removeCall || m.rows[i].Return == v.addEnd {
					rows = append(rows, i)
				}
			}
		}
		return rows
	}

	// Reads of the initial value come before every write.
	witness := order.Of(p.empties, func(i int32) int64 { return m.rows[i].Call })
	if n := len(witness); n > 0 {
		for id := range p.values {
			if p.values[id].addEnd < m.rows[witness[n-1]].Call {
				return illegal(append(suspects(int32(id)), witness[n-1])...)
			}
		}
	}
	wide := p.byStart()
	for k := 1; k < len(wide); k++ {
		if p.values[wide[k]].addEnd < p.values[wide[k-1]].removeCall {
			return illegal(suspects(wide[k-1], wide[k])...)
		}
	}
	witness = append(big.Make[int32](0, len(witness)+len(p.values)+len(p.peeks)), witness...)
	next := 0 // in wide
	emit := func(id int32) { witness = p.appendPeeks(append(witness, p.values[id].add), &p.values[id]) }
	for _, id := range order.By(len(p.values), func(id int) int64 { return p.values[id].removeCall }) {
		v := &p.values[id]
		if v.hasWindow() {
			continue
		}
		// It goes at its last call, or if that is in a window, at the window's end.
		for ; next < len(wide) && p.values[wide[next]].addEnd < v.removeCall; next++ {
			emit(wide[next])
		}
		if next > 0 && p.values[wide[next-1]].removeCall > v.addEnd {
			return illegal(suspects(wide[next-1], id)...)
		}
		emit(id)
	}
	for _, id := range wide[next:] {
		emit(id)
	}
	return Outcome{Legal: true, Order: witness}
}
