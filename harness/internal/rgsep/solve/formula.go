package solve

import (
	"cmp"
	"maps"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// maxEffort bounds the compiler's search for an order.
const maxEffort = 200_000

// formula plans n, or returns nil if n cannot run in this context.
func (u *unit) formula(n *syntax.Node, known context) *plan {
	if u.effort++; u.effort > maxEffort {
		refuse(n.Pos, "the formula is too complex; split it into predicates")
	}
	switch {
	case n.Op == syntax.Star:
		return u.star(n.Kids, known)
	case n.Op == syntax.Or:
		return u.or(n, known)
	case n.Op == syntax.PointsTo:
		return u.pointsTo(n, Whole, known)
	case n.Op == syntax.Fraction:
		return u.fraction(n, known)
	case n.Op == syntax.Apply && u.named[n.Word] != nil:
		return u.right(n, Whole, known)
	case n.Op == syntax.Brackets || n.Op == syntax.Box:
		return u.box(n, known)
	case n.Op == syntax.Since:
		return u.since(n, known)
	case n.Op == syntax.Not || n.Op == syntax.Implies || n.Op == syntax.Forall:
		return u.closed(n, known)
	case n.Op == syntax.Apply && u.preds[n.Word] != nil:
		return u.call(n, known)
	case n.Op == syntax.Name && n.Word == "emp":
		return &plan{known.bound, func(next goal) goal { return next }}
	case n.Op == syntax.Name && n.Word == "true":
		return &plan{known.bound, func(next goal) goal {
			return func(m *Machine, f frame) bool { return m.use(Use{Cell: anyCells, Amount: Whole}, next, f) }
		}}
	}
	return u.pure(n, known)
}

// star runs the cheapest part that can run, then the rest. A part that would
// have to try every cell goes only when no other can.
func (u *unit) star(parts []*syntax.Node, known context) *plan {
	if len(parts) == 1 {
		return u.formula(parts[0], known)
	}
	parts = slices.Clone(parts)
	slices.SortStableFunc(parts, func(a, b *syntax.Node) int { return cmp.Compare(u.cost(a), u.cost(b)) })
	for _, search := range slices.Compact([]bool{false, known.search}) {
		for i, part := range parts {
			rest := slices.Delete(slices.Clone(parts), i, i+1)
			here := known.beside(u.visible(rest...))
			here.search = search
			first := u.formula(part, here)
			if first == nil {
				continue
			}
			others := u.star(rest, known.with(first.bound))
			if others == nil {
				return nil
			}
			return &plan{others.bound, func(next goal) goal { return first.link(others.link(next)) }}
		}
	}
	return nil
}

func (u *unit) cost(n *syntax.Node) int {
	switch n.Op {
	case syntax.PointsTo, syntax.Fraction:
		return 1
	case syntax.Star, syntax.Or, syntax.Brackets, syntax.Box, syntax.Implies, syntax.Since, syntax.Forall, syntax.In:
		return 2
	case syntax.Apply:
		if u.preds[n.Word] != nil || u.named[n.Word] != nil {
			return 2
		}
	}
	return 0
}

// or needs every branch to bind the variables that are used elsewhere.
func (u *unit) or(n *syntax.Node, known context) *plan {
	needed := u.shared(n, known)
	var branches []*plan
	for _, kid := range n.Kids {
		branch := u.formula(kid, known)
		if branch == nil {
			return nil
		}
		for v := range needed {
			if !branch.bound[v] {
				return u.wait(kid, needed, known.with(branch.bound))
			}
		}
		branches = append(branches, branch)
	}
	return &plan{known.bound.union(needed), func(next goal) goal {
		var goals []goal
		for _, branch := range branches {
			goals = append(goals, branch.link(next))
		}
		return func(m *Machine, f frame) bool {
			for _, g := range goals {
				if g(m, f) {
					return true
				}
			}
			return false
		}
	}}
}

// closed plans a formula that binds nothing outside itself.
func (u *unit) closed(n *syntax.Node, known context) *plan {
	if needed := u.shared(n, known); len(needed) > 0 {
		return u.wait(n, needed, known)
	}
	known.outside = nil
	if n.Op == syntax.Forall {
		return u.forall(n, known)
	}
	known.search = true
	condition := u.formula(n.Kids[0], known.beside(u.visible(n.Kids[1:]...)))
	if condition == nil {
		return nil
	}
	holds := condition.link(func(*Machine, frame) bool { return true })
	var solutions int
	ambiguous := condition.link(func(*Machine, frame) bool {
		solutions++
		return solutions > 1
	})
	binds := n.Op == syntax.Implies && len(u.shared(n.Kids[0], known.beside(u.variables(n.Kids[1])))) > 0
	consequence := &plan{link: func(goal) goal { return func(m *Machine, _ frame) bool { return m.fail(&n.Pos) } }}
	if n.Op == syntax.Implies {
		if consequence = u.formula(n.Kids[1], known.with(condition.bound)); consequence == nil {
			return nil
		}
	}
	return &plan{known.bound, func(next goal) goal {
		then := consequence.link(next)
		return func(m *Machine, f frame) bool {
			// A condition that fails is no sign of what went wrong.
			furthest, miss, outer := m.furthest, m.miss, m.scope
			m.apart() // or what it sees would depend on which parts beside it have run
			if solutions = 0; binds && ambiguous(m, f) {
				refuse(n.Pos, "the condition of => holds in more than one way; use forall to say something of each")
			}
			met := holds(m, f)
			m.furthest, m.miss, m.scope = furthest, miss, outer
			if met {
				return then(m, f)
			}
			return m.proceed(next, f)
		}
	}}
}

// forall is the * of its body over the items of a list.
func (u *unit) forall(n *syntax.Node, known context) *plan {
	list := u.expression(n.Kids[1], known.bound)
	bound := known.bound.union(nil)
	for v := range u.variables(n.Kids[0]) {
		if bound[v] {
			refuse(n.Pos, "%s already has a value, so forall cannot give it one", v)
		}
	}
	each := u.pattern(n.Kids[0], bound)
	if list == nil || each == nil {
		return u.wait(n, u.variables(n.Kids[:2]...), known)
	}
	inner := u.formula(n.Kids[2], known.with(bound))
	if inner == nil {
		return nil
	}
	foregone := u.foregone(n, known.with(bound))
	return &plan{known.bound, func(next goal) goal {
		body := inner.link(finish)
		var turn func(m *Machine, f frame, items []heap.Term) bool
		resume := func(m *Machine, _ frame, k *continuation) bool { return turn(m, k.caller, k.items) }
		turn = func(m *Machine, f frame, items []heap.Term) bool {
			for foregone != nil && !m.thorough && len(items) > 0 && each(m, f, items[0]) && foregone(m, f) {
				items = items[1:]
			}
			if len(items) == 0 {
				return m.proceed(next, f)
			}
			m.Effort++
			// Each turn has its own frame, since backtracking may return to it.
			mark := len(m.frames)
			own := m.newFrame(len(f))
			copy(own, f)
			ok := each(m, own, items[0]) && m.enter(body, own, continuation{next: resume, caller: f, items: items[1:]})
			m.frames = m.frames[:mark]
			return ok
		}
		return func(m *Machine, f frame) bool {
			if l, ok := list(m, f); ok && l.Kind == heap.List {
				return turn(m, f, l.Items())
			}
			return m.fail(&n.Pos)
		}
	}}
}

// use takes a cell for the formula in hand while the rest is tried.
func (m *Machine) use(u Use, next goal, f frame) bool {
	u.scope = m.scope.id
	m.uses = append(m.uses, u)
	ok := m.proceed(next, f)
	m.uses = m.uses[:len(m.uses)-1]
	return ok
}

func (u *unit) pointsTo(n *syntax.Node, amount int, known context) *plan {
	bound := maps.Clone(known.bound)
	address, content := u.expression(n.Kids[0], bound), n.Kids[1]
	var found matcher
	// Only a struct is searched for. Otherwise a misspelt field of the subject
	// would be a variable that matches any cell.
	if address == nil && known.search && content.Op == syntax.Record && n.Kids[0].Op == syntax.Name {
		found = u.pattern(n.Kids[0], bound)
	}
	if address == nil && found == nil {
		return u.wait(n, u.variables(n.Kids[0]), known)
	}
	fields, values := []string{""}, []*syntax.Node{content}
	if content.Op == syntax.Record {
		fields, values = content.Fields, content.Kids
	}
	matchers := u.patterns(values, bound)
	if matchers == nil {
		return u.wait(n, u.variables(n), known)
	}
	return &plan{bound, func(next goal) goal {
		places := make([]fieldIndex, len(fields))
		for k, name := range fields {
			places[k].name = name
		}
		describe := func(m *Machine, f frame, cell int) bool {
			use := Use{Cell: cell, Amount: amount}
			for k := range places {
				i := places[k].in(m.Heap.Cells[cell].Layout)
				if i < 0 || !matchers[k](m, f, m.state.Fields[cell][i]) {
					return false
				}
				use.Fields |= FieldBit(i)
			}
			return m.use(use, next, f)
		}
		if address != nil {
			return func(m *Machine, f frame) bool {
				a, ok := address(m, f)
				return ok && a.Kind == heap.Ref && m.available(int(a.N), amount) && describe(m, f, int(a.N)) || m.fail(&n.Pos)
			}
		}
		return func(m *Machine, f frame) bool {
			m.spend(&n.Pos)
			for cell := len(m.state.Fields) - 1; cell > heap.Root; cell-- { // new cells are the likeliest
				layout := m.Heap.Cells[cell].Layout
				if layout.IsGhost() || len(places) > 0 && places[0].in(layout) < 0 {
					continue
				}
				if m.available(cell, amount) && found(m, f, heap.RefTerm(cell)) && describe(m, f, cell) {
					return true
				}
			}
			return m.fail(&n.Pos)
		}
	}}
}
