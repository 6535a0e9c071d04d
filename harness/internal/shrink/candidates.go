package shrink

import (
	"iter"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/scenario"
)

// A draft is a scenario being edited. Phase 0 is the prefix, and the last is the suffix.
type draft [][]scenario.Call

func draftOf(s *scenario.Scenario) draft {
	prefix, threads, suffix := s.Phases()
	return slices.Concat(draft{prefix}, threads, draft{suffix})
}

func (d draft) scenario() *scenario.Scenario {
	threads := slices.DeleteFunc(slices.Clone(d[1:len(d)-1]), func(calls []scenario.Call) bool { return len(calls) == 0 })
	if len(threads) == 0 {
		return scenario.New(slices.Concat(d[0], d[len(d)-1]), nil, nil)
	}
	return scenario.New(d[0], threads, d[len(d)-1])
}

// edited returns s with each call replaced by what edit gives for its index, if it keeps it.
func edited(s *scenario.Scenario, edit func(op int, c scenario.Call) (_ scenario.Call, keep bool)) *scenario.Scenario {
	d, op := draftOf(s), 0
	for p, calls := range d {
		d[p] = nil
		for _, c := range calls {
			if c, keep := edit(op, c); keep {
				d[p] = append(d[p], c)
			}
			op++
		}
	}
	return d.scenario()
}

func without(s *scenario.Scenario, drop func(op int) bool) *scenario.Scenario {
	return edited(s, func(op int, c scenario.Call) (scenario.Call, bool) { return c, !drop(op) })
}

// small is the size of scenario at which edits are tried in pairs.
const small = 8

// A pass yields scenarios that are simpler than one.
type pass func(*scenario.Scenario) iter.Seq[*scenario.Scenario]

// passes come in order of how much they are worth.
var passes = []pass{dropRuns, dropPairs, sequence, supplant, simplify, dropAndChange, reorder}

// dropRuns drops a thread, or a run of operations.
func dropRuns(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		for id := 1; id <= s.Threads(); id++ {
			if s.Thread(id).Len() > 1 && !yield(without(s, func(op int) bool { return s.ThreadOf(op) == id })) {
				return
			}
		}
		for run := max(len(s.Calls)/2, 1); run > 0; run /= 2 {
			for end := len(s.Calls); end >= run; end -= run {
				if !yield(without(s, func(op int) bool { return end-run <= op && op < end })) {
					return
				}
			}
		}
	}
}

// dropPairs drops two operations, such as a push and the pop that undoes it.
func dropPairs(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		for a := 0; a < len(s.Calls) && len(s.Calls) <= small; a++ {
			for b := range a {
				if !yield(without(s, func(op int) bool { return op == a || op == b })) {
					return
				}
			}
		}
	}
}

// sequence moves a thread's first operation to the prefix or its last to the suffix, or
// joins two threads.
func sequence(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		for id := 1; id <= s.Threads(); id++ {
			before, after := draftOf(s), draftOf(s)
			n, last := len(before[id]), len(before)-1
			before[0], before[id] = append(before[0], before[id][0]), before[id][1:]
			after[last], after[id] = slices.Insert(after[last], 0, after[id][n-1]), after[id][:n-1]
			if !yield(before.scenario()) || !yield(after.scenario()) {
				return
			}
			for other := 1; other <= s.Threads() && s.Threads() > 2; other++ {
				if d := draftOf(s); other != id {
					if d[id], d[other] = append(d[id], d[other]...), nil; !yield(d.scenario()) {
						return
					}
				}
			}
		}
	}
}

// simplify makes an argument simpler: wherever its value is used, or just there.
func simplify(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		for op := max(len(s.Calls)-3*small, 0); op < len(s.Calls); op++ {
			call := s.Calls[op]
			for i, draw := range call.Draws {
				for _, simpler := range call.Method.Simpler(i, draw) {
					for _, everywhere := range []bool{true, false} {
						if !yield(edited(s, func(other int, c scenario.Call) (scenario.Call, bool) {
							draws := slices.Clone(c.Draws)
							for k := range draws {
								if other == op && k == i || everywhere && draws[k] == draw && slices.Contains(c.Method.Simpler(k, draw), simpler) {
									draws[k] = simpler
								}
							}
							return c.Method.Call(draws...), true
						})) {
							return
						}
					}
				}
			}
		}
	}
}

// dropAndChange drops an operation that only set the scene, and changes an argument of
// another to do without it.
func dropAndChange(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		for dropped := 0; dropped < len(s.Calls) && len(s.Calls) <= small && s.Parallel().Len() > 0; dropped++ {
			rest := without(s, func(op int) bool { return op == dropped })
			for op, call := range rest.Calls {
				for i, draw := range call.Draws {
					for _, other := range call.Method.Others(i, draw) {
						draws := slices.Clone(call.Draws)
						draws[i] = other
						if !yield(edited(rest, func(k int, c scenario.Call) (scenario.Call, bool) {
							if k == op {
								c = c.Method.Call(draws...)
							}
							return c, true
						})) {
							return
						}
					}
				}
			}
		}
	}
}

// supplant moves an operation to the place of another, which it drops.
func supplant(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		for moved := 0; moved < len(s.Calls) && len(s.Calls) <= small; moved++ {
			for place := range s.Calls {
				if !yield(edited(s, func(op int, c scenario.Call) (scenario.Call, bool) {
					if op == place {
						c = s.Calls[moved]
					}
					return c, op != moved
				})) {
					return
				}
			}
		}
	}
}

// reorder sorts the threads, so that a fault comes out the same wherever it was found.
func reorder(s *scenario.Scenario) iter.Seq[*scenario.Scenario] {
	return func(yield func(*scenario.Scenario) bool) {
		order := func(a, b []scenario.Call) int {
			return slices.CompareFunc(a, b, func(a, b scenario.Call) int { return strings.Compare(a.Op().Call(), b.Op().Call()) })
		}
		if d := draftOf(s); !slices.IsSortedFunc(d[1:len(d)-1], order) {
			slices.SortFunc(d[1:len(d)-1], order)
			yield(d.scenario())
		}
	}
}
