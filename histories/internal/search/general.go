package search

import (
	"context"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A General is Wing and Gong's search ("Testing and Verifying Concurrent Objects") with
// Lowe's memoisation ("Testing for Linearizability"). A configuration is a cut of the
// operations that must take effect, a state, and the optional operations spent.
//
// Four rules prune it, and none loses a legal order:
//
//   - A read-only operation that is legal now is taken now, and nothing else is tried.
//     Moving it to the front of a legal order leaves the order legal.
//   - Of identical operations, only the first to return is tried. Swapping it with
//     another in a legal order leaves the order legal.
//   - An optional operation is taken only if it changes the state.
//   - A configuration is dropped if another has the same cut and state, and has spent
//     a subset of its optional operations.
type General struct {
	progress
	machine
	*cuts
	spending
	// doomed, if set, reports that no order can go on from a configuration.
	doomed func(config) bool

	configs []config
	first   []int32          // by cut: the newest configuration in its first state, plus one
	others  map[uint64]int32 // the newest configuration of any other cut and state
	stack   []attempt
}

type config struct {
	cut    int32
	state  stateID
	spent  int32 // a spent set
	parent int32
	row    int32 // ordered to get here from the parent
	older  int32 // the previous configuration with the same cut and state
}

// An attempt is a configuration, and how much of its frontier has been tried.
type attempt struct{ config, tried int32 }

// NewGeneral returns the search that takes any model. With shrewd, it also uses what
// it knows of built-in ones, and may then skip states that do not matter to the verdict.
func NewGeneral(model *models.Model, t *table.Table, part []int32, shrewd bool) *General {
	ops, samples := classify(t, part)
	s := &General{machine: machine{model: model, steps: make([]models.Step, len(samples))}}
	for class, i := range samples {
		s.machine.steps[class], _ = model.Bind(t.Op(int(i))) // the model accepts them all
	}
	required := ops[:0]
	for _, o := range ops {
		if !t.Optional(&t.Rows()[o.row]) {
			required = append(required, o)
		} else if !s.machine.steps[o.class].ReadOnly {
			s.optional = append(s.optional, o)
		}
	}
	s.cuts = newCuts(required)
	s.groupBy(func(class int32) int32 { return class })
	switch k := kind.Of(model); {
	case shrewd && k == kind.Register && len(s.optional) > 0:
		s.adviseRegister(t, samples)
	case shrewd && k == kind.KV:
		s.adviseKV(t, samples)
	}
	s.start()
	s.configs = big.Make[config](0, len(required)+1)
	s.restart()
	return s
}

func (s *General) restart() {
	s.configs, s.first, s.others, s.stack = s.configs[:0], s.first[:0], map[uint64]int32{}, s.stack[:0]
	s.sets, s.furthest, s.stuck, s.progress.ordered = append(s.sets[:0], spentSet{}), 0, s.cuts.first(0), 0
	s.enter(config{parent: none})
}

// Run implements Search.
//
// At first it spends an optional operation wherever it is stuck, which finds most legal
// orders at once. But that meets large spent sets before the small ones that rule them
// out. So if it takes long, it starts again, and finishes with every configuration that
// has spent n before it looks at any that has spent more.
func (s *General) Run(ctx context.Context, fuel int) Status {
	for until := s.progress.steps + fuel; s.spend(ctx, until); {
		if !s.thrifty && len(s.optional) > 0 && s.progress.steps > 1000+30*len(s.ops) {
			s.thrifty = true
			s.restart()
		}
		if len(s.stack) == 0 {
			if len(s.stuckNow) == 0 {
				s.stuckNow, s.stuckNext = s.stuckNext, s.stuckNow
			}
			n := len(s.stuckNow)
			if n == 0 {
				return Illegal
			}
			id := s.stuckNow[n-1]
			s.stuckNow = s.stuckNow[:n-1]
			s.takeOptional(id)
			continue
		}
		top := &s.stack[len(s.stack)-1]
		at := s.configs[top.config].cut
		if s.all[at].size == 0 {
			s.furthest = top.config
			return Legal
		}
		if top.tried == 0 {
			s.reach(top.config, s.cuts.first(at), s.cuts.ordered(at))
		}
		s.expand(top)
	}
	return Unfinished
}

// expand tries the next move from the configuration on top of the stack.
func (s *General) expand(top *attempt) {
	id, at := top.config, s.configs[top.config]
	frontier, steps := s.frontier(at.cut), s.machine.steps
	take := func(k int, next stateID) {
		s.enter(config{cut: s.after(at.cut, k), state: next, spent: at.spent, parent: id, row: s.ops[frontier[k]].row})
	}
	if top.tried == 0 {
		for k, i := range frontier {
			if class := s.ops[i].class; steps[class].ReadOnly && s.step(at.state, class) != illegal {
				s.stack = s.stack[:len(s.stack)-1]
				take(k, at.state)
				return
			}
		}
	}
	for k := int(top.tried); k < len(frontier); k++ {
		class := s.ops[frontier[k]].class
		if steps[class].ReadOnly || s.hasTwin(frontier[:k], class) {
			continue
		}
		if next := s.step(at.state, class); next != illegal {
			top.tried = int32(k + 1)
			take(k, next)
			return
		}
	}
	s.stack = s.stack[:len(s.stack)-1]
	switch {
	case len(s.optional) == 0 || s.optional[0].call > s.ops[frontier[0]].ret:
	case s.thrifty:
		s.stuckNext = append(s.stuckNext, id)
	default:
		s.takeOptional(id)
	}
}

// enter puts c on the stack, unless an earlier configuration is as good.
func (s *General) enter(c config) bool {
	if s.doomed != nil && s.doomed(c) {
		return false
	}
	for int(c.cut) >= len(s.first) {
		s.first = append(s.first, 0)
	}
	key := uint64(c.cut)<<32 | uint64(c.state)
	c.older = s.first[c.cut] - 1
	isFirst := c.older == none || s.configs[c.older].state == c.state
	if !isFirst {
		c.older = s.others[key] - 1
	}
	for id := c.older; id != none; id = s.configs[id].older {
		if s.isSubset(s.configs[id].spent, c.spent) {
			return false
		}
	}
	s.stack = append(s.stack, attempt{config: int32(len(s.configs))})
	if s.configs = append(s.configs, c); isFirst {
		s.first[c.cut] = int32(len(s.configs))
	} else {
		s.others[key] = int32(len(s.configs))
	}
	return true
}

// Order implements Search.
func (s *General) Order() []int32 {
	if len(s.configs) == 0 {
		return nil
	}
	rows := big.Make[int32](0, s.cuts.ordered(s.configs[s.furthest].cut))
	for c := s.configs[s.furthest]; c.parent != none; c = s.configs[c.parent] {
		rows = append(rows, c.row)
	}
	slices.Reverse(rows)
	return rows
}

// Results returns what the model gives for a row in the states that it could have
// come next in. The search must have finished, and not be shrewd.
func (s *General) Results(row int32) (results []models.Value) {
	i := int32(slices.IndexFunc(s.ops, func(o op) bool { return o.row == row }))
	seen := map[stateID]bool{}
	for _, c := range s.configs {
		if !seen[c.state] && slices.Contains(s.frontier(c.cut), i) {
			seen[c.state] = true
			_, result, _ := s.machine.steps[s.ops[i].class].Apply(s.states[c.state])
			results = append(results, result)
		}
	}
	slices.SortFunc(results, models.Compare)
	return slices.Compact(results)
}
