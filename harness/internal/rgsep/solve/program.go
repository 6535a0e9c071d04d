package solve

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A Program is a set of annotations, compiled.
type Program struct {
	// Regions begins with the one that has no name.
	Regions             []*Region
	Actions, Assertions []*Clause
	Temporal            []*Clause
	// Past says that some clause needs the states that there have been, and Pooled is the first
	// place that needs an allocator, or nil.
	Past   bool
	Pooled *syntax.Pos
	// Abstract is the first place that needs a model, or nil.
	Abstract *syntax.Pos
	// Fields has the first place at which each field is named.
	Fields map[string]syntax.Pos
}

// A Clause is an invariant, an action or an assertion.
type Clause struct {
	*syntax.Decl
	// SetsAbs says that an action's postcondition, or an invariant, mentions Abs.
	SetsAbs bool
	// LooksBack says that it has a since.
	LooksBack bool

	goal  goal
	slots int
}

type compiler struct {
	Program
	globals   []string
	consts    map[string]heap.Term
	preds     map[string]*syntax.Decl
	steps     map[string]*syntax.Decl // the predicates that have a ~>
	named     map[string]*Region
	instances []*instance
	effort    int
}

// Compile compiles declarations, for a subject with the given fields.
func Compile(decls []*syntax.Decl, globals []string) (_ *Program, err error) {
	defer func() {
		if r := recover(); r != nil {
			a, ok := r.(abort)
			if !ok {
				panic(r)
			}
			err = a.error
		}
	}()
	c := &compiler{globals: globals, consts: map[string]heap.Term{}, preds: map[string]*syntax.Decl{}}
	c.steps, c.named = map[string]*syntax.Decl{}, map[string]*Region{}
	c.Fields, c.Regions = map[string]syntax.Pos{}, []*Region{{Decl: &syntax.Decl{}, owner: Shared}}
	c.declare(decls)
	decls = c.inherit(decls)
	for _, d := range decls {
		c.inspect(d)
	}
	for _, d := range decls {
		switch r := c.regionOf(d); d.Keyword {
		case syntax.Invariant, syntax.Lock:
			r.Invariants = append(r.Invariants, c.clause(d))
		case syntax.Action:
			action := c.clause(c.expand(d, nil))
			c.Actions, r.Actions = append(c.Actions, action), append(r.Actions, action)
		case syntax.Temporal:
			c.Temporal, c.Past = append(c.Temporal, c.clause(d)), true
		case syntax.At:
			c.Assertions = append(c.Assertions, c.clause(d))
		}
	}
	c.checkRegions()
	return &c.Program, nil
}

func refuse(pos syntax.Pos, format string, args ...any) { panic(abort{pos.Errorf(format, args...)}) }

func (c *compiler) declare(decls []*syntax.Decl) {
	first := map[string]*syntax.Decl{}
	for _, d := range decls {
		key := string(d.Keyword) + " " + d.Name
		if d.Keyword == syntax.Action && d.In != "" {
			key += " of region " + d.In
		}
		earlier := first[key]
		isCalled := d.Keyword == syntax.Pred || d.Keyword == syntax.Region || d.Keyword == syntax.Lock
		switch {
		case earlier != nil && d.Keyword == syntax.At && len(earlier.Params) != len(d.Params):
			refuse(d.Pos, "%s has %d parameters here, and %d at %v", d.Name, len(d.Params), len(earlier.Params), earlier.Pos)
		case earlier != nil && d.Keyword != syntax.At && d.Keyword != syntax.Invariant && d.Keyword != syntax.Temporal:
			refuse(d.Pos, "%s is already declared at %v", key, earlier.Pos)
		case d.Keyword == syntax.Const && c.isConstant(d.Name), isCalled && (isBuiltin(d.Name) || c.called(d.Name) != nil):
			refuse(d.Pos, "the name %s is taken", d.Name)
		case d.Keyword == syntax.Const:
			c.consts[d.Name] = literal(d.Body)
		case d.Keyword == syntax.Pred && d.After != nil:
			c.steps[d.Name] = d
		case d.Keyword == syntax.Pred:
			c.preds[d.Name] = d
		case isCalled:
			c.declareRegion(d)
		}
		first[key] = d
	}
}

// called returns the predicate, region or lock of that name, or nil.
func (c *compiler) called(name string) *syntax.Decl {
	if r := c.named[name]; r != nil {
		return r.Decl
	}
	return cmp.Or(c.preds[name], c.steps[name])
}

// isConstant reports whether a name means something other than a variable.
func (c *compiler) isConstant(name string) bool {
	_, isConst := c.consts[name]
	return isConst || keywords[name] != nil || name == "emp" || slices.Contains(c.globals, name)
}

func (c *compiler) isVariable(n *syntax.Node) bool {
	return n.Op == syntax.Name && n.Word != "_" && !c.isConstant(n.Word)
}

// inspect makes the checks that do not depend on the order of a formula. They
// matter because any unknown name is a variable, so that a misspelt one would
// make a formula true of anything.
func (c *compiler) inspect(d *syntax.Decl) {
	counts := map[string]int{}
	for i, param := range d.Params {
		if c.isConstant(param) || param != "_" && slices.Contains(d.Params[:i], param) {
			refuse(d.Pos, "the name %s is taken, so it cannot be a parameter", param)
		}
		counts[param] = 2
	}
	var variables []*syntax.Node
	visit := func(n *syntax.Node) bool {
		switch {
		case c.isVariable(n):
			counts[n.Word]++
			variables = append(variables, n)
		case n.Op == syntax.Name && (n.Word == "Abs" || n.Word == "AbsResult") && c.Abstract == nil:
			c.Abstract = &n.Pos
		case n.Op == syntax.Apply:
			c.inspectCall(n, d)
		case n.Op == syntax.Since:
			c.Past = true
		case n.Op == syntax.Box:
			c.inspectBox(n)
		}
		fields := n.Fields
		if n.Op == syntax.Field {
			fields = []string{n.Word}
		}
		for _, field := range fields {
			if _, seen := c.Fields[field]; !seen {
				c.Fields[field] = n.Pos
			}
		}
		return true
	}
	d.Body.Walk(visit)
	d.After.Walk(visit)
	for _, n := range variables {
		if counts[n.Word] == 1 {
			refuse(n.Pos, "%s appears only once: write _ for a value that does not matter (the subject's fields are %s)",
				n.Word, strings.Join(c.globals, ", "))
		}
	}
}

func (c *compiler) inspectCall(n *syntax.Node, in *syntax.Decl) {
	if r := c.named[n.Word]; r != nil && !r.MadeAtRunTime() {
		refuse(n.Pos, "every thread may use region %s, so there is no right to it; a box is written [P]_%s", n.Word, n.Word)
	}
	if c.steps[n.Word] != nil && (in.Keyword != syntax.Action && in.After == nil || !slices.Contains(conjuncts(in.Body), n)) {
		refuse(n.Pos, "%s has a ~>, so it can only be joined by * to the precondition of an action", n.Word)
	}
	want := 1 // for sorted
	if pred := c.called(n.Word); pred != nil {
		want = len(pred.Params)
	} else if c.isMemory(n) {
		want = c.inspectMemory(n)
	} else if f, ok := functions[n.Word]; ok {
		want = f.arity
	} else if !isBuiltin(n.Word) {
		known := slices.Concat(slices.Sorted(maps.Keys(c.preds)), slices.Sorted(maps.Keys(c.steps)), slices.Sorted(maps.Keys(c.named)),
			[]string{"sorted", "allocated", "reachable", "nodes", "threads"}, slices.Sorted(maps.Keys(functions)))
		refuse(n.Pos, "unknown predicate or function %s; there are %s", n.Word, strings.Join(known, ", "))
	}
	if len(n.Kids) != want {
		refuse(n.Pos, "%s takes %d arguments, not %d", n.Word, want, len(n.Kids))
	}
}

// anySince is a name by which mentions finds the operator.
const anySince = " since"

// mentions reports whether n uses a name, itself or through predicates.
func (c *compiler) mentions(n *syntax.Node, name string, seen map[string]bool) (found bool) {
	n.Walk(func(n *syntax.Node) bool {
		if pred := c.preds[n.Word]; n.Op == syntax.Apply && pred != nil && !seen[n.Word] {
			seen[n.Word] = true
			found = found || c.mentions(pred.Body, name, seen)
		}
		found = found || n.Op == syntax.Name && n.Word == name || n.Op == syntax.Since && name == anySince
		return !found
	})
	return found
}

func (c *compiler) clause(d *syntax.Decl) *Clause {
	u := c.newUnit(d)
	known := context{bound: names(d.Params...), outside: names(d.Params...), search: true}
	clause := &Clause{Decl: d, LooksBack: c.mentions(d.Body, anySince, map[string]bool{})}
	switch d.Keyword {
	case syntax.Invariant, syntax.Lock, syntax.Temporal:
		clause.SetsAbs = c.mentions(d.Body, "Abs", map[string]bool{})
		for _, name := range []string{"tid", "args", "AbsResult"} {
			if c.mentions(d.Body, name, map[string]bool{}) {
				refuse(d.Pos, "an invariant belongs to no thread, so it cannot use %s", name)
			}
		}
		clause.goal = u.must(d.Body, known).link(func(m *Machine, _ frame) bool { return d.Keyword == syntax.Temporal || m.fenced(&d.Pos) })
	case syntax.At:
		clause.goal = u.must(d.Body, known).link(func(*Machine, frame) bool { return true })
	default:
		clause.SetsAbs = c.mentions(d.After, "Abs", map[string]bool{})
		pre := u.must(d.Body, known.beside(u.visible(d.After)))
		post := u.must(d.After, context{bound: pre.bound, search: true}).link(func(m *Machine, _ frame) bool { return m.accepts() })
		clause.goal = pre.link(func(m *Machine, f frame) bool {
			outer := m.scope
			m.state, m.other, m.scope = m.other, m.state, scope{id: postScope, owner: m.Thread, post: true, seesOwn: true}
			ok := post(m, f)
			m.state, m.other, m.scope = m.other, m.state, outer
			return ok
		})
	}
	clause.slots = len(u.slots)
	return clause
}

// A unit is one declaration being compiled.
type unit struct {
	*compiler
	region *Region
	slots  []string // its variables, parameters first
	// stuck is the latest part that could not be run, for want of the unknown.
	stuck   *syntax.Node
	unknown []string
}

func (c *compiler) newUnit(d *syntax.Decl) *unit {
	u := &unit{compiler: c, region: c.regionOf(d), slots: slices.Clone(d.Params)}
	for _, body := range []*syntax.Node{d.Body, d.After} {
		body.Walk(func(n *syntax.Node) bool {
			if c.isVariable(n) && !slices.Contains(u.slots, n.Word) {
				u.slots = append(u.slots, n.Word)
			}
			return true
		})
	}
	return u
}

func (u *unit) slot(name string) int { return slices.Index(u.slots, name) }

func (u *unit) must(n *syntax.Node, known context) *plan {
	p := u.formula(n, known)
	if p == nil {
		refuse(u.stuck.Pos, "this cannot be checked, because nothing gives a value to %s: "+
			"a variable gets one from a cell, from =, or from in (the subject's fields are %s)",
			strings.Join(u.unknown, " or "), strings.Join(u.globals, ", "))
	}
	return p
}
