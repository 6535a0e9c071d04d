package monitor

import (
	"context"
	"slices"
	"sort"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
)

func (m *Monitor) container(ctx context.Context, s survey) Outcome {
	p, out := m.pair(s, table.Null)
	if out != nil {
		return *out
	}
	a := &assigner{pairing: p, slots: order.Of(p.crashed, func(i int32) int64 { return m.rows[i].Call })}
	for id := range p.values {
		if v := &p.values[id]; v.remove == none {
			a.leftovers = append(a.leftovers, leftover{int32(id), v.removeCall, len(a.slots)})
		}
	}
	return a.solve(ctx)
}

// decide runs the container's own rule, on values whose removals are settled.
func (p *pairing) decide() verdict {
	switch p.kind {
	case kind.Stack:
		return p.stack()
	case kind.Queue:
		return p.queue()
	}
	return p.priorityQueue()
}

// An assigner shares out the pending removals among the values that nothing removed.
//
// A removal that is called earlier can do all that a later one can, so each such
// value has a level: the latest of the pending removals that may do for it. Levels
// start at "none needed", and one is lowered only when a violation names its value.
// Every violation must be mended by lowering one of those that it names, so trying
// each in turn misses no solution.
type assigner struct {
	*pairing
	slots     []int32 // the pending removals, in order of call
	leftovers []leftover
	suspects  []int32 // rows, from every violation met
	runs      int
}

type leftover struct {
	id     int32
	latest int64 // the latest call among its operations
	level  int
}

// give lets the value v of a leftover be removed by the slot at a level.
func (a *assigner) give(v *value, l leftover, level int) {
	if v.remove, v.removeCall = none, never; level < len(a.slots) {
		v.remove, v.removeCall = a.slots[level], max(l.latest, a.rows[a.slots[level]].Call)
	}
}

func (a *assigner) run(level func(k int) int) verdict {
	for k, l := range a.leftovers {
		a.give(&a.values[l.id], l, level(k))
	}
	v := a.decide()
	for _, id := range v.blamed {
		a.suspects = append(a.suspects, a.values[id].add)
	}
	if !v.legal && v.empty != none {
		a.suspects = append(a.suspects, v.empty)
	}
	return v
}

func (a *assigner) solve(ctx context.Context) Outcome {
	// With the earliest removal for all, a violation is a violation whatever is done.
	if v := a.run(func(int) int { return 0 }); !v.legal || len(a.slots) == 0 || len(a.leftovers) <= 1 {
		return Outcome{Legal: v.legal, Order: v.order, Suspects: a.suspects}
	}
	// In a queue, the first removals go to the first values.
	if a.kind == kind.Queue {
		if v := a.runInOrder(func(l leftover) int64 { return a.values[l.id].addEnd }); v.legal {
			return Outcome{Legal: true, Order: v.order}
		}
	}
	a.suspects = nil
	found := a.lower(ctx)
	switch {
	case found:
		v := a.runInOrder(func(l leftover) int64 { return int64(l.level) })
		return Outcome{Legal: v.legal, Order: v.order, Suspects: a.suspects}
	case a.exhausted(ctx):
		return Outcome{Declined: "there are too many ways to share out the pending removals"}
	}
	return illegal(a.suspects...)
}

// runInOrder gives out the slots, one each, in order of key.
func (a *assigner) runInOrder(key func(leftover) int64) verdict {
	levels := big.Zeros[int](len(a.leftovers))
	for slot, k := range order.By(len(levels), func(k int) int64 { return key(a.leftovers[k]) }) {
		levels[k] = slot
	}
	return a.run(func(k int) int { return levels[k] })
}

func (a *assigner) exhausted(ctx context.Context) bool {
	return ctx.Err() != nil || a.runs > 5000+20*len(a.slots)
}

// lower lowers levels until they mend every violation, and reports whether they can.
func (a *assigner) lower(ctx context.Context) bool {
	if a.runs++; a.exhausted(ctx) || !a.enoughSlots() {
		return false
	}
	v := a.run(func(k int) int { return a.leftovers[k].level })
	if v.legal {
		return true
	}
	type choice struct{ k, level int }
	var choices []choice
	for _, id := range v.blamed {
		if k, isLeftover := a.leftoverOf(id); isLeftover {
			if level := a.highestThatMends(v, id); level >= 0 {
				choices = append(choices, choice{k, min(level, a.leftovers[k].level-1)})
			}
		}
	}
	slices.SortStableFunc(choices, func(x, y choice) int { return y.level - x.level })
	for _, c := range choices {
		l := &a.leftovers[c.k]
		was := l.level
		if l.level = c.level; c.level >= 0 && a.lower(ctx) {
			return true
		}
		l.level = was
	}
	return false
}

func (a *assigner) leftoverOf(id int32) (k int, found bool) {
	return slices.BinarySearchFunc(a.leftovers, id, func(l leftover, id int32) int { return int(l.id - id) })
}

// enoughSlots reports whether the leftovers can have different slots within their levels.
func (a *assigner) enoughSlots() bool {
	wanting := make([]int, len(a.slots)+1)
	for _, l := range a.leftovers {
		wanting[l.level]++
	}
	total := 0
	for level := range a.slots {
		if total += wanting[level]; total > level+1 {
			return false
		}
	}
	return true
}

// highestThatMends returns the highest level of one value at which the blamed values
// are legal, if the other leftovers among them have the lowest; or -1.
func (a *assigner) highestThatMends(v verdict, target int32) int {
	small := &pairing{Monitor: a.Monitor, peeks: a.peeks, values: make([]value, len(v.blamed))}
	if v.empty != none {
		small.empties = []int32{v.empty}
	}
	return sort.Search(len(a.slots), func(level int) bool {
		for n, id := range v.blamed {
			small.values[n] = a.values[id]
			if k, isLeftover := a.leftoverOf(id); isLeftover && id == target {
				a.give(&small.values[n], a.leftovers[k], level)
			} else if isLeftover {
				a.give(&small.values[n], a.leftovers[k], 0)
			}
		}
		return !small.decide().legal
	}) - 1
}
