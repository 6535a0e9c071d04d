package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// A queueSearch never holds the queue's contents. The n'th value dequeued is the n'th
// enqueued, so it advances the order of the enqueues and the order of the operations at
// the front together, as two cuts, and picks each enqueue only when its value is due at
// the front. The two orders can then always be merged in time, if no enqueue is called
// after an operation at the front that is yet to come returns, and no empty result comes
// later than the return of an enqueue that is yet to come.
type queueSearch struct {
	progress
	actions     []action
	back, front *cuts
	configs     []queueConfig
	seen        map[queueKey]struct{}
	stack       []int32
}

type queueKey struct {
	back, front int32
	head        table.Ref // the value at the front, or null if it is yet to be picked
}

type queueConfig struct {
	queueKey
	served int64 // the earliest time at the front
	parent int32
	last   *op
}

func newQueueSearch(ops []op, actions []action) *queueSearch {
	isAdd := func(o op) bool { return actions[o.class].role == kind.Add }
	s := &queueSearch{
		actions: actions, seen: map[queueKey]struct{}{},
		back:  newCuts(slices.DeleteFunc(slices.Clone(ops), func(o op) bool { return !isAdd(o) })),
		front: newCuts(slices.DeleteFunc(ops, isAdd)),
	}
	s.enter(queueConfig{queueKey: queueKey{head: table.Null}, served: math.MinInt64, parent: none})
	return s
}

func (s *queueSearch) enter(c queueConfig) {
	if _, seen := s.seen[c.queueKey]; !seen {
		s.seen[c.queueKey] = struct{}{}
		s.stack, s.configs = append(s.stack, int32(len(s.configs))), append(s.configs, c)
	}
}

// Run implements Search.
func (s *queueSearch) Run(ctx context.Context, fuel int) Status {
	for until := s.steps + fuel; len(s.stack) > 0; {
		if !s.spend(ctx, until) {
			return Unfinished
		}
		id := s.stack[len(s.stack)-1]
		at := s.configs[id]
		first := s.front.first(at.front)
		if first.ret == never {
			s.furthest = id
			return Legal
		}
		s.reach(id, first, s.front.ordered(at.front)+s.back.ordered(at.back))
		s.stack = s.stack[:len(s.stack)-1]
		mark := len(s.stack)
		if s.serve(id); at.head == table.Null {
			s.pick(id, first.ret)
		}
		slices.Reverse(s.stack[mark:])
	}
	return Illegal
}

// serve tries the operations at the front that find the head, or find the queue empty.
func (s *queueSearch) serve(id int32) {
	at := s.configs[id]
	frontier, nextBack := s.front.frontier(at.front), s.back.first(at.back).ret
	for k, i := range frontier {
		o := &s.front.ops[i]
		a, next := s.actions[o.class], queueConfig{at.queueKey, max(at.served, o.call), id, o}
		if !a.sees(at.head) || at.head == table.Null && next.served > nextBack {
			continue
		}
		// An identical operation that returns sooner does as well, unless it is called so
		// much later that it could spoil an empty result.
		if slices.ContainsFunc(frontier[:k], func(j int32) bool {
			return s.front.ops[j].class == o.class && s.front.ops[j].call <= max(next.served, nextBack)
		}) {
			continue
		}
		if next.front = s.front.after(at.front, k); a.role == kind.Remove {
			next.head = table.Null
		}
		s.enter(next)
	}
}

// pick tries each enqueue that is called by the deadline as the next head.
func (s *queueSearch) pick(id int32, deadline int64) {
	at := s.configs[id]
	frontier := s.back.frontier(at.back)
	for k, i := range frontier {
		o := &s.back.ops[i]
		twin := func(j int32) bool { return s.back.ops[j].class == o.class && s.back.ops[j].call <= deadline }
		if o.call <= deadline && !slices.ContainsFunc(frontier[:k], twin) {
			s.enter(queueConfig{queueKey{s.back.after(at.back, k), at.front, s.actions[o.class].value}, max(at.served, o.call), id, o})
		}
	}
}

// Order implements Search.
func (s *queueSearch) Order() []int32 {
	type timed struct {
		at  int64
		row int32
	}
	var path []queueConfig
	for c := s.configs[s.furthest]; c.parent != none; c = s.configs[c.parent] {
		path = append(path, c)
	}
	var all []timed
	added := int64(math.MinInt64)
	for _, c := range slices.Backward(path) {
		switch a := s.actions[c.last.class]; {
		case a.role == kind.Add:
			added = max(added, c.last.call)
			all = append(all, timed{added, c.last.row})
		case a.sees(table.Null):
			added = c.served
			fallthrough
		default:
			all = append(all, timed{c.served, c.last.row})
		}
	}
	// The enqueues that are left go behind the rest.
	end := s.configs[s.furthest].back
	left := slices.Sorted(slices.Values(s.back.frontier(end)))
	for i := s.back.all[end].admitted; int(i) < len(s.back.ops); i++ {
		left = append(left, i)
	}
	for _, i := range left {
		if o := s.back.ops[i]; o.ret != never {
			all = append(all, timed{max(added, o.call), o.row})
		}
	}
	slices.SortStableFunc(all, func(a, b timed) int { return cmp.Compare(a.at, b.at) })
	rows := make([]int32, len(all))
	for k, t := range all {
		rows[k] = t.row
	}
	return rows
}
