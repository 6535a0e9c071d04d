package solve

import (
	"maps"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A Program is a set of annotations, compiled.
type Program struct {
	Invariants, Actions, Assertions []*Clause
	// Abstract is the first place that needs a model, or nil.
	Abstract *syntax.Pos
	// Fields has the first place at which each field is named.
	Fields map[string]syntax.Pos
}

// A Clause is an invariant, an action or an assertion.
type Clause struct {
	*syntax.Decl
	// SetsAbs says that an action's postcondition mentions Abs.
	SetsAbs bool

	goal  goal
	slots int
}

type compiler struct {
	Program
	globals   []string
	consts    map[string]heap.Term
	preds     map[string]*syntax.Decl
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
	c.Fields = map[string]syntax.Pos{}
	c.declare(decls)
	for _, d := range decls {
		c.inspect(d)
	}
	for _, d := range decls {
		switch d.Keyword {
		case syntax.Invariant:
			c.Invariants = append(c.Invariants, c.clause(d))
		case syntax.Action:
			c.Actions = append(c.Actions, c.clause(d))
		case syntax.At:
			c.Assertions = append(c.Assertions, c.clause(d))
		}
	}
	return &c.Program, nil
}

func refuse(pos syntax.Pos, format string, args ...any) { panic(abort{pos.Errorf(format, args...)}) }

func (c *compiler) declare(decls []*syntax.Decl) {
	first := map[string]*syntax.Decl{}
	for _, d := range decls {
		key := string(d.Keyword) + " " + d.Name
		earlier := first[key]
		switch {
		case earlier != nil && d.Keyword == syntax.At && len(earlier.Params) != len(d.Params):
			refuse(d.Pos, "%s has %d parameters here, and %d at %v", d.Name, len(d.Params), len(earlier.Params), earlier.Pos)
		case earlier != nil && d.Keyword != syntax.At && d.Keyword != syntax.Invariant:
			refuse(d.Pos, "%s is already declared at %v", key, earlier.Pos)
		case d.Keyword == syntax.Const && c.isConstant(d.Name), d.Keyword == syntax.Pred && isBuiltin(d.Name):
			refuse(d.Pos, "the name %s is taken", d.Name)
		case d.Keyword == syntax.Const:
			c.consts[d.Name] = literal(d.Body)
		case d.Keyword == syntax.Pred:
			c.preds[d.Name] = d
		}
		first[key] = d
	}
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
			c.inspectCall(n)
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

func (c *compiler) inspectCall(n *syntax.Node) {
	want := 1 // for sorted
	if pred, ok := c.preds[n.Word]; ok {
		want = len(pred.Params)
	} else if f, ok := functions[n.Word]; ok {
		want = f.arity
	} else if !isBuiltin(n.Word) {
		known := slices.Concat(slices.Sorted(maps.Keys(c.preds)), []string{"sorted"}, slices.Sorted(maps.Keys(functions)))
		refuse(n.Pos, "unknown predicate or function %s; there are %s", n.Word, strings.Join(known, ", "))
	}
	if len(n.Kids) != want {
		refuse(n.Pos, "%s takes %d arguments, not %d", n.Word, want, len(n.Kids))
	}
}

// mentions reports whether n uses a name, itself or through predicates.
func (c *compiler) mentions(n *syntax.Node, name string, seen map[string]bool) (found bool) {
	n.Walk(func(n *syntax.Node) bool {
		if pred := c.preds[n.Word]; n.Op == syntax.Apply && pred != nil && !seen[n.Word] {
			seen[n.Word] = true
			found = found || c.mentions(pred.Body, name, seen)
		}
		found = found || n.Op == syntax.Name && n.Word == name
		return !found
	})
	return found
}

func (c *compiler) clause(d *syntax.Decl) *Clause {
	u := c.newUnit(d)
	known := context{bound: names(d.Params...), outside: names(d.Params...), search: true}
	clause := &Clause{Decl: d}
	switch d.Keyword {
	case syntax.Invariant:
		for _, name := range []string{"tid", "args", "AbsResult"} {
			if c.mentions(d.Body, name, map[string]bool{}) {
				refuse(d.Pos, "an invariant belongs to no thread, so it cannot use %s", name)
			}
		}
		clause.goal = u.must(d.Body, known).link(func(m *Machine, _ frame) bool { return m.exact(&d.Pos) })
	case syntax.At:
		clause.goal = u.must(d.Body, known).link(func(*Machine, frame) bool { return true })
	default:
		clause.SetsAbs = c.mentions(d.After, "Abs", map[string]bool{})
		pre := u.must(d.Body, known.beside(u.visible(d.After)))
		post := u.must(d.After, context{bound: pre.bound, search: true}).link(func(m *Machine, _ frame) bool { return m.accepts() })
		clause.goal = pre.link(func(m *Machine, f frame) bool {
			outer := m.scope
			m.state, m.other, m.scope = m.other, m.state, scope{postScope, afterAction, true}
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
	slots []string // its variables, parameters first
	// stuck is the latest part that could not be run, for want of the unknown.
	stuck   *syntax.Node
	unknown []string
}

func (c *compiler) newUnit(d *syntax.Decl) *unit {
	u := &unit{compiler: c, slots: slices.Clone(d.Params)}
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
