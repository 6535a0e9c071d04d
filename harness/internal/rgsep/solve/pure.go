package solve

import (
	"maps"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// pure plans a formula that describes no cell.
func (u *unit) pure(n *syntax.Node, known context) *plan {
	bound := maps.Clone(known.bound)
	var test func(*Machine, frame) bool
	switch n.Op {
	case syntax.In:
		return u.member(n, known)
	case syntax.Equal:
		for side := range 2 {
			if value := u.expression(n.Kids[side], known.bound); value != nil {
				test = matching(value, u.pattern(n.Kids[1-side], bound))
				break
			}
		}
	case syntax.Unequal, syntax.Less, syntax.AtMost, syntax.Greater, syntax.AtLeast:
		test = comparison(n.Op, u.expression(n.Kids[0], bound), u.expression(n.Kids[1], bound))
	case syntax.Apply:
		if memoryFacts[n.Word] != nil {
			test = u.memoryFact(n, bound)
			break
		}
		if n.Word != "sorted" {
			refuse(n.Pos, "%s gives a value, and a formula belongs here", n.Word)
		}
		test = matching(u.expression(n.Kids[0], bound), func(_ *Machine, _ frame, t heap.Term) bool { return isSorted(t) })
	case syntax.Name, syntax.Field, syntax.Index:
		test = matching(u.expression(n, bound), func(_ *Machine, _ frame, t heap.Term) bool { return t == heap.BoolTerm(true) })
	default:
		refuse(n.Pos, "a formula belongs here, not a value")
	}
	if test == nil {
		return u.wait(n, u.variables(n), known)
	}
	return &plan{bound, func(next goal) goal {
		return func(m *Machine, f frame) bool {
			if test(m, f) {
				return m.proceed(next, f)
			}
			return m.fail(&n.Pos)
		}
	}}
}

func matching(value evaluator, match matcher) func(*Machine, frame) bool {
	if value == nil || match == nil {
		return nil
	}
	return func(m *Machine, f frame) bool {
		t, ok := value(m, f)
		return ok && match(m, f, t)
	}
}

func comparison(op syntax.Op, left, right evaluator) func(*Machine, frame) bool {
	if right == nil {
		return nil
	}
	accepts := map[syntax.Op][3]bool{ // less, equal, greater
		syntax.Unequal: {true, false, true},
		syntax.Less:    {true, false, false}, syntax.AtMost: {true, true, false},
		syntax.Greater: {false, false, true}, syntax.AtLeast: {false, true, true},
	}[op]
	return matching(left, func(m *Machine, f frame, a heap.Term) bool {
		b, ok := right(m, f)
		return ok && accepts[heap.Compare(a, b)+1]
	})
}

func isSorted(list heap.Term) bool {
	items := list.Items()
	for i := 1; i < len(items); i++ {
		if heap.Compare(items[i-1], items[i]) >= 0 {
			return false
		}
	}
	return list.Kind == heap.List
}

// member plans "pattern in list", which tries each item.
func (u *unit) member(n *syntax.Node, known context) *plan {
	bound := maps.Clone(known.bound)
	list, match := u.expression(n.Kids[1], known.bound), u.pattern(n.Kids[0], bound)
	if list == nil || match == nil {
		return u.wait(n, u.variables(n), known)
	}
	return &plan{bound, func(next goal) goal {
		return func(m *Machine, f frame) bool {
			m.spend(&n.Pos)
			if l, ok := list(m, f); ok {
				for _, item := range l.Items() {
					if match(m, f, item) && m.proceed(next, f) {
						return true
					}
				}
			}
			return m.fail(&n.Pos)
		}
	}}
}
