package monitor

import (
	"cmp"
	"slices"
	"sort"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/order"
)

// A verdict is a container's answer in terms of values.
type verdict struct {
	legal bool
	order []int32 // rows
	// These values, and perhaps an operation that found none, have no legal order.
	blamed []int32
	empty  int32
}

func blame(values ...int32) verdict { return verdict{blamed: values, empty: none} }

// A timed is a row, or a value, with the instant chosen for it.
type timed struct {
	at int64
	id int32
}

func byInstant(a, b timed) int { return cmp.Compare(a.at, b.at) }

// byStart returns the values that have windows, in order of their starts.
func (p *pairing) byStart() []int32 {
	wide := big.Make[int32](0, len(p.values))
	for id := range p.values {
		if p.values[id].hasWindow() {
			wide = append(wide, int32(id))
		}
	}
	return order.Of(wide, func(id int32) int64 { return p.values[id].addEnd })
}

// A union is the windows merged, in order.
type union []struct{ from, to int64 }

func (p *pairing) union(byStart []int32) (u union) {
	for _, id := range byStart {
		switch v := &p.values[id]; {
		case !v.hasWindow():
		case len(u) > 0 && v.addEnd < u[len(u)-1].to:
			u[len(u)-1].to = max(u[len(u)-1].to, v.removeCall)
		default:
			u = append(u, struct{ from, to int64 }{v.addEnd, v.removeCall})
		}
	}
	return u
}

// free returns the first instant from t onwards that is in no window.
func (u union) free(t int64) int64 {
	if k := sort.Search(len(u), func(k int) bool { return u[k].to > t }); k < len(u) && u[k].from < t {
		return u[k].to
	}
	return t
}

// placeEmpties gives each operation that found no value an instant outside every
// window, and returns them in order.
func (p *pairing) placeEmpties(byStart []int32) ([]timed, *verdict) {
	if len(p.empties) == 0 {
		return nil, nil
	}
	u := p.union(byStart)
	placed := make([]timed, len(p.empties))
	for k, i := range p.empties {
		row := &p.rows[i]
		if placed[k] = (timed{u.free(row.Call), i}); placed[k].at > row.Return {
			return nil, &verdict{blamed: p.cover(byStart, row.Call, row.Return, func(int32) bool { return true }), empty: i}
		}
	}
	slices.SortFunc(placed, byInstant)
	return placed, nil
}

// cover returns few of the eligible values whose windows cover every instant from
// one time to another, or as far as they go.
func (p *pairing) cover(byStart []int32, from, to int64, eligible func(int32) bool) (chain []int32) {
	for k := 0; from <= to; {
		best, reach := int32(none), from
		for ; k < len(byStart) && p.values[byStart[k]].addEnd < from; k++ {
			if id := byStart[k]; p.values[id].removeCall > reach && eligible(id) {
				best, reach = id, p.values[id].removeCall
			}
		}
		if best == none {
			break
		}
		chain, from = append(chain, best), reach
	}
	return chain
}

// gallop returns the last index at which before holds, or -1, for a before that
// holds of some prefix of n indexes. It is quick if the answer is near the guess.
func gallop(n, guess int, before func(int) bool) int {
	low, high := guess, guess+1
	for step := 1; low >= 0 && !before(low); step *= 2 {
		low, high = max(low-step, -1), low
	}
	for step := 1; high < n && before(high); step *= 2 {
		low, high = high, min(high+step, n)
	}
	for high-low > 1 {
		if middle := (low + high) / 2; before(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
