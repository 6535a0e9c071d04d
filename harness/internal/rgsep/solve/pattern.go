package solve

import (
	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A matcher reports whether a term fits a pattern, and gives values to the
// pattern's variables.
type matcher func(*Machine, frame, heap.Term) bool

// pattern compiles n, and adds its variables to bound. It returns nil if they
// cannot be found by taking a term apart.
func (u *unit) pattern(n *syntax.Node, bound set) matcher {
	switch value := u.expression(n, bound); {
	case value == nil:
	case u.isFixed(n):
		want, _ := value(nil, nil)
		return func(_ *Machine, _ frame, t heap.Term) bool { return want.Equal(t) }
	case u.isVariable(n):
		slot := u.slot(n.Word)
		return func(_ *Machine, f frame, t heap.Term) bool { return f[slot].Equal(t) }
	default:
		return func(m *Machine, f frame, t heap.Term) bool {
			want, ok := value(m, f)
			return ok && want.Equal(t)
		}
	}
	switch {
	case n.Op == syntax.Name && n.Word == "_":
		return func(*Machine, frame, heap.Term) bool { return true }
	case n.Op == syntax.Name:
		bound[n.Word] = true
		slot := u.slot(n.Word)
		return func(_ *Machine, f frame, t heap.Term) bool {
			f[slot] = t
			return true
		}
	case n.Op == syntax.Brackets:
		return listPattern(u.patterns(n.Kids, bound))
	case n.Op == syntax.Cons:
		return consPattern(u.patterns(n.Kids, bound))
	case n.Op == syntax.Concat:
		return u.concatPattern(n, bound)
	}
	return nil
}

// patterns compiles all of the nodes, or returns nil.
func (u *unit) patterns(nodes []*syntax.Node, bound set) []matcher {
	matchers := make([]matcher, len(nodes))
	for i, n := range nodes {
		if matchers[i] = u.pattern(n, bound); matchers[i] == nil {
			return nil
		}
	}
	return matchers
}

func listPattern(parts []matcher) matcher {
	if parts == nil {
		return nil
	}
	return func(m *Machine, f frame, t heap.Term) bool {
		ok := t.Kind == heap.List && len(t.Items()) == len(parts)
		for i := 0; ok && i < len(parts); i++ {
			ok = parts[i](m, f, t.Items()[i])
		}
		return ok
	}
}

func consPattern(parts []matcher) matcher {
	if parts == nil {
		return nil
	}
	return func(m *Machine, f frame, t heap.Term) bool {
		items := t.Items()
		return t.Kind == heap.List && len(items) > 0 && parts[0](m, f, items[0]) && parts[1](m, f, m.lists.List(items[1:]))
	}
}

// concatPattern needs the length of one side to be known.
func (u *unit) concatPattern(n *syntax.Node, bound set) matcher {
	for side, kid := range n.Kids {
		length := u.expression(kid, bound)
		if length == nil && kid.Op == syntax.Brackets {
			length = constant(heap.ListTerm(make([]heap.Term, len(kid.Kids))))
		}
		if length == nil {
			continue
		}
		parts := u.patterns(n.Kids, bound)
		if parts == nil {
			return nil
		}
		return func(m *Machine, f frame, t heap.Term) bool {
			like, ok := length(m, f)
			items, cut := t.Items(), len(like.Items())
			if !ok || t.Kind != heap.List || cut > len(items) {
				return false
			}
			if side == 1 {
				cut = len(items) - cut
			}
			return parts[0](m, f, m.lists.List(items[:cut])) && parts[1](m, f, m.lists.List(items[cut:]))
		}
	}
	return nil
}
