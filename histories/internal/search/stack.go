package search

import (
	"context"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// A stackSearch never holds more of the stack than its top. What happens between a push
// and its pop does not depend on what lies below, so it is worked out once and shared,
// as calls are in Reps, Horwitz and Sagiv, "Precise Interprocedural Dataflow Analysis
// via Graph Reachability". That takes polynomial time for a fixed number of threads.
type stackSearch struct {
	progress
	*cuts
	actions []action
	levels  []level
	levelOf map[levelKey]int32
	paths   []path
	seen    map[[2]int32]struct{}
	stack   []int32
}

// A level is what can follow a push, for as long as its value is on the stack.
type level struct {
	top     table.Ref // null for the empty stack
	entries []move    // the pushes that lead into it
	exits   []move    // the pops that lead out
}

type levelKey struct {
	cut int32
	top table.Ref
}

// A move is an operation taken at the end of a path, and the cut that it leads to.
type move struct{ path, row, cut int32 }

// A path is a way to a cut at which a level's value is on top. It is the level's start,
// or a shorter path and a peek, or a shorter path and a whole visit to a higher level.
type path struct {
	level, cut int32
	by, exit   move // exit.path is none unless by is a push
}

var noMove = move{path: none}

func newStackSearch(ops []op, actions []action) *stackSearch {
	s := &stackSearch{cuts: newCuts(ops), actions: actions, levelOf: map[levelKey]int32{}, seen: map[[2]int32]struct{}{}}
	s.levels = append(s.levels, level{top: table.Null})
	s.enter(path{0, 0, noMove, noMove})
	return s
}

func (s *stackSearch) enter(p path) {
	if _, seen := s.seen[[2]int32{p.level, p.cut}]; !seen {
		s.seen[[2]int32{p.level, p.cut}] = struct{}{}
		s.stack, s.paths = append(s.stack, int32(len(s.paths))), append(s.paths, p)
	}
}

// Run implements Search.
func (s *stackSearch) Run(ctx context.Context, fuel int) Status {
	for until := s.steps + fuel; len(s.stack) > 0; {
		if !s.spend(ctx, until) {
			return Unfinished
		}
		id := s.stack[len(s.stack)-1]
		at := s.paths[id].cut
		if s.first(at).ret == never {
			s.furthest = id
			return Legal
		}
		s.reach(id, s.first(at), s.cuts.ordered(at))
		s.stack = s.stack[:len(s.stack)-1]
		s.expand(id)
	}
	return Illegal
}

func (s *stackSearch) expand(id int32) {
	at := s.paths[id]
	frontier, top := s.frontier(at.cut), s.levels[at.level].top
	moveBy := func(k int) move { return move{id, s.ops[frontier[k]].row, s.after(at.cut, k)} }
	// As in the general search, what changes nothing is taken at once.
	for k, i := range frontier {
		if a := s.actions[s.ops[i].class]; a.sees(top) && (a.role == kind.Peek || top == table.Null) {
			m := moveBy(k)
			s.enter(path{at.level, m.cut, m, noMove})
			return
		}
	}
	for k, i := range slices.Backward(frontier) { // so that the first to return is tried first
		switch a := s.actions[s.ops[i].class]; {
		case s.hasTwin(frontier[:k], s.ops[i].class):
		case a.role == kind.Add:
			s.push(moveBy(k), a.value)
		case a.sees(top):
			exit := moveBy(k)
			s.levels[at.level].exits = append(s.levels[at.level].exits, exit)
			for _, entry := range s.levels[at.level].entries {
				s.visit(entry, exit)
			}
		}
	}
}

func (s *stackSearch) push(entry move, value table.Ref) {
	above, known := s.levelOf[levelKey{entry.cut, value}]
	if !known {
		above = int32(len(s.levels))
		s.levelOf[levelKey{entry.cut, value}], s.levels = above, append(s.levels, level{top: value})
		s.enter(path{above, entry.cut, noMove, noMove})
	}
	s.levels[above].entries = append(s.levels[above].entries, entry)
	for _, exit := range s.levels[above].exits {
		s.visit(entry, exit)
	}
}

func (s *stackSearch) visit(entry, exit move) {
	s.steps++
	s.enter(path{s.paths[entry.path].level, exit.cut, entry, exit})
}

// Order implements Search. It goes backwards, down into each visit and out of it again.
func (s *stackSearch) Order() (rows []int32) {
	var entries []move
	for p := s.paths[s.furthest]; ; {
		back := p.by
		switch {
		case p.exit.path != none:
			entries, back = append(entries, p.by), p.exit
		case p.by.path != none:
		case len(entries) > 0:
			back, entries = entries[len(entries)-1], entries[:len(entries)-1]
		case p.level > 0:
			back = s.levels[p.level].entries[0]
		default:
			slices.Reverse(rows)
			return rows
		}
		rows, p = append(rows, back.row), s.paths[back.path]
	}
}
