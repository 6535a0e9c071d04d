package solve

import (
	"maps"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A set of variables is never changed once it is shared.
type set map[string]bool

func names(variables ...string) set {
	s := set{}
	for _, v := range variables {
		s[v] = true
	}
	return s
}

func (s set) union(t set) set {
	all := names()
	maps.Copy(all, s)
	maps.Copy(all, t)
	return all
}

// A context is what is known where a part of a formula is to run.
type context struct {
	bound   set  // variables that have values
	outside set  // variables that the rest of the declaration uses too
	search  bool // a cell may be found by trying every one
}

func (c context) with(bound set) context {
	c.bound = bound
	return c
}

func (c context) beside(others set) context {
	c.outside = c.outside.union(others)
	return c
}

// A plan is a part of a formula that can run in some context.
type plan struct {
	bound set // afterwards
	link  func(next goal) goal
}

// variables returns the variables of the nodes.
func (u *unit) variables(nodes ...*syntax.Node) set {
	return u.collect(nodes, func(*syntax.Node) bool { return true })
}

// visible returns the variables of the nodes, less those that appear only under
// a forall, a negation or an implication, which are local to it.
func (u *unit) visible(nodes ...*syntax.Node) set {
	return u.collect(nodes, func(n *syntax.Node) bool {
		return n.Op != syntax.Forall && n.Op != syntax.Not && n.Op != syntax.Implies
	})
}

func (u *unit) collect(nodes []*syntax.Node, descend func(*syntax.Node) bool) set {
	found := set{}
	for _, node := range nodes {
		node.Walk(func(n *syntax.Node) bool {
			if u.isVariable(n) {
				found[n.Word] = true
			}
			return descend(n)
		})
	}
	return found
}

// wait notes that n cannot run until more of the wanted variables are bound.
func (u *unit) wait(n *syntax.Node, wanted set, known context) *plan {
	u.stuck = n
	u.unknown = slices.DeleteFunc(slices.Sorted(maps.Keys(wanted)), func(v string) bool { return known.bound[v] })
	if len(u.unknown) == 0 {
		u.unknown = []string{"_"}
	}
	return nil
}

// shared returns the variables of n that are used outside it and are not bound.
func (u *unit) shared(n *syntax.Node, known context) set {
	s := u.variables(n)
	maps.DeleteFunc(s, func(v string, _ bool) bool { return known.bound[v] || !known.outside[v] })
	return s
}
