package solve

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A Region is the declaration of a region or a lock, with its clauses.
type Region struct {
	*syntax.Decl
	Invariants, Actions []*Clause

	owner int // unless it is made at run time
}

// MadeAtRunTime reports whether lin.Share makes the region's instances.
func (r *Region) MadeAtRunTime() bool { return len(r.Params) > 0 }

// IsLock reports whether the region is a lock.
func (r *Region) IsLock() bool { return r.Keyword == syntax.Lock }

// Fixed returns the regions that last as long as the subject.
func (p *Program) Fixed() (fixed []Instance) {
	for _, r := range p.Regions {
		if !r.MadeAtRunTime() {
			fixed = append(fixed, Instance{Region: r, Owner: r.owner})
		}
	}
	return slices.Clip(fixed)
}

func (c *compiler) declareRegion(d *syntax.Decl) {
	if d.Keyword == syntax.Lock && len(d.Params) == 0 {
		refuse(d.Pos, "a lock needs a parameter, for the struct that has its mutex")
	}
	if strings.ContainsAny(d.Name, ".-") {
		refuse(d.Pos, "the name of a %s is one word", d.Keyword)
	}
	c.named[d.Name] = &Region{Decl: d, owner: Shared - len(c.Regions)}
	c.Regions = append(c.Regions, c.named[d.Name])
}

// regionOf returns the region to which a declaration belongs.
func (c *compiler) regionOf(d *syntax.Decl) *Region {
	if d.Keyword == syntax.Lock {
		return c.named[d.Name]
	}
	return cmp.Or(c.named[d.In], c.Regions[0])
}

// inherit gives the invariants and actions of a region its parameters.
func (c *compiler) inherit(decls []*syntax.Decl) []*syntax.Decl {
	decls = slices.Clone(decls)
	for i, d := range decls {
		switch r := c.regionOf(d); {
		case !r.MadeAtRunTime():
		case d.Keyword == syntax.At:
			refuse(d.Pos, "an assertion cannot tell which %s is meant: put it outside the braces, and write [P]_%s(%s)",
				r.Name, r.Name, strings.Join(r.Params, ", "))
		case d.Keyword == syntax.Temporal:
			refuse(d.Pos, "a temporal invariant cannot tell which %s is meant: put it outside the braces", r.Name)
		case d.Keyword == syntax.Invariant || d.Keyword == syntax.Action:
			decls[i] = new(*d)
			decls[i].Params = r.Params
		}
	}
	return decls
}

func (c *compiler) checkRegions() {
	for _, r := range c.Regions[1:] {
		if r.Invariants == nil {
			refuse(r.Pos, "region %s has no invariant, so nothing says what its cells are", r.Name)
		}
	}
	if unnamed := c.Regions[0]; len(c.Regions) > 1 && unnamed.Invariants == nil && unnamed.Actions != nil {
		refuse(unnamed.Actions[0].Pos, "action %s is outside every region, and there is no invariant there", unnamed.Actions[0].Name)
	}
}

func (c *compiler) inspectBox(n *syntax.Node) {
	switch r := c.named[n.Word]; {
	case r == nil && len(c.named) == 0:
		refuse(n.Pos, "unknown region %s; none is declared", n.Word)
	case r == nil:
		refuse(n.Pos, "unknown region %s; there are %s", n.Word, strings.Join(slices.Sorted(maps.Keys(c.named)), ", "))
	case r.IsLock():
		refuse(n.Pos, "%s is a lock, so it has no box: its cells are the holder's own, and hidden from the rest", n.Word)
	case len(n.Kids)-1 != len(r.Params):
		refuse(n.Pos, "%s takes %d arguments, not %d", n.Word, len(r.Params), len(n.Kids)-1)
	}
}

// fraction plans a share of a cell, or of the right to a region.
func (u *unit) fraction(n *syntax.Node, known context) *plan {
	top, bottom, _ := strings.Cut(n.Word, "/")
	amount, ok := new(big.Rat).SetString(strings.TrimLeft(top, "0") + "/" + strings.TrimLeft(bottom, "0")) // not octal
	if !ok || amount.Cmp(big.NewRat(1, 1)) >= 0 || amount.Denom().Cmp(big.NewInt(16)) > 0 {
		refuse(n.Pos, "%.40s is no share: a share is above 0 and below 1, with a denominator of at most 16", n.Word)
	}
	share := int(Whole / amount.Denom().Int64() * amount.Num().Int64())
	switch of := n.Kids[0]; {
	case of.Op == syntax.PointsTo:
		return u.pointsTo(of, share, known)
	case of.Op == syntax.Apply && u.named[of.Word] != nil:
		return u.right(of, share, known)
	}
	refuse(n.Pos, "there can be a share only of one cell, as in 1/2 x |-> {}, or of the right to a region or a lock")
	return nil
}

// instances returns a goal that tries each instance of a region whose arguments fit.
func instances(n *syntax.Node, r *Region, args []matcher, try func(*Machine, frame, *Instance) bool) goal {
	return func(m *Machine, f frame) bool {
		m.spend(&n.Pos)
		for i := range m.state.Regions {
			in := &m.state.Regions[i]
			fits := in.Region == r
			for k := 0; fits && k < len(args); k++ {
				fits = args[k](m, f, in.Args[k])
			}
			if fits && try(m, f, in) {
				return true
			}
		}
		return m.fail(&n.Pos)
	}
}

// right plans the right to use a region or a lock, which is owned as a cell is.
func (u *unit) right(n *syntax.Node, amount int, known context) *plan {
	bound := maps.Clone(known.bound)
	args := u.patterns(n.Kids, bound)
	if args == nil {
		return u.wait(n, u.variables(n), known)
	}
	return &plan{bound, func(next goal) goal {
		return instances(n, u.named[n.Word], args, func(m *Machine, f frame, in *Instance) bool {
			return m.available(in.Right, amount) && m.use(Use{Cell: in.Right, Amount: amount}, next, f)
		})
	}}
}

// box describes the whole of a region, whatever stands beside it.
func (u *unit) box(n *syntax.Node, known context) *plan {
	if n.Op == syntax.Brackets && len(n.Kids) != 1 {
		refuse(n.Pos, "a box holds one formula, and a list is no formula")
	}
	bound := maps.Clone(known.bound)
	args := u.patterns(n.Kids[1:], bound)
	if args == nil {
		return u.wait(n, u.variables(n.Kids[1:]...), known)
	}
	inner := u.formula(n.Kids[0], known.with(bound))
	if inner == nil {
		return nil
	}
	return &plan{inner.bound, func(next goal) goal {
		look := boxed(&n.Pos, inner.link(finish), next)
		switch {
		case n.Op == syntax.Box:
			return instances(n, u.named[n.Word], args, look)
		case u.region.Name != "" && !u.region.MadeAtRunTime():
			return instances(n, u.region, nil, look)
		}
		return func(m *Machine, f frame) bool {
			if m.home.Invariants == nil && len(m.state.Regions) > 1 {
				refuse(n.Pos, "this box names no region, and every invariant is in one: write [P]_Name")
			}
			return look(m, f, m.home)
		}
	}}
}

// boxed returns what runs a box's formula on a region, and then the next goal outside it.
func boxed(pos *syntax.Pos, body, next goal) func(*Machine, frame, *Instance) bool {
	leave := func(m *Machine, f frame, k *continuation) bool {
		inside := m.scope
		if !inside.unformed && !m.exact(pos) {
			return false
		}
		m.scope = k.scope
		ok := next(m, f)
		m.scope = inside
		return ok
	}
	return func(m *Machine, f frame, in *Instance) bool {
		if !m.sees(in.Owner) {
			return m.fail(pos)
		}
		outer := m.scope
		m.scope, m.scopes = scope{id: m.scopes, owner: in.Owner}, m.scopes+1
		if m.gathering != nil && (in.Owner == m.home.Owner || !m.home.MadeAtRunTime() && !in.MadeAtRunTime()) {
			m.scope.owner, m.scope.seesOwn, m.scope.unformed = m.gathering.from, true, true
		}
		ok := m.enter(body, f, continuation{next: leave, scope: outer})
		m.scope = outer
		return ok
	}
}

// A gathering is a search for the cells that an invariant describes.
type gathering struct {
	from  int
	found bool
	cells []Use
}

// Gather returns those cells of an owner that an invariant describes, each once, and whether it
// holds of any.
func (m *Machine) Gather(c *Clause, s *State, in *Instance, from int) (cells []Use, holds bool, err error) {
	g := &gathering{from: from}
	m.state, m.home, m.Thread, m.gathering = s, in, max(from, nobody), g
	_, err = m.run(c, scope{owner: from, seesOwn: true}, in.Args)
	if m.gathering = nil; err == nil && g.found && in.MadeAtRunTime() && len(g.cells) == 0 {
		err = c.Errorf("the invariant of %s holds of no cells, so it guards nothing", in.Name)
	}
	return g.cells, g.found, err
}

// fenced ends an invariant. That of a region made at run time is its fence, and must be precise
// (Feng, "Local Rely-Guarantee Reasoning", section 5.3), so every way to gather it is tried.
func (m *Machine) fenced(pos *syntax.Pos) bool {
	made, g := m.home.MadeAtRunTime(), m.gathering
	if made && m.used(anyCells, m.scope.id) > 0 {
		refuse(*pos, "the invariant of %s must say just which cells it has, so true cannot stand for any", m.home.Name)
	}
	if g == nil {
		return m.exact(pos)
	}
	var cells []Use
	for _, u := range m.uses {
		if u.scope == m.scope.id && u.Cell != anyCells {
			cells = append(cells, Use{Cell: u.Cell, Amount: m.used(u.Cell, u.scope)})
		}
	}
	slices.SortFunc(cells, func(a, b Use) int { return cmp.Compare(a.Cell, b.Cell) })
	if cells = slices.Compact(cells); g.found && !slices.Equal(cells, g.cells) {
		refuse(*pos, "the invariant of %s is not precise: it holds of more than one set of cells", m.home.Name)
	}
	g.found, g.cells = true, cells
	return !made
}
