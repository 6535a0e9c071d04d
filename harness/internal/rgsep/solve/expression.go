package solve

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
	"github.com/linpoint/linpoint/models"
)

// An evaluator gives the value of an expression, if it has one. A field of nil
// has none, and a comparison with it is false.
type evaluator func(*Machine, frame) (heap.Term, bool)

func constant(t heap.Term) evaluator {
	return func(*Machine, frame) (heap.Term, bool) { return t, true }
}

var keywords = map[string]evaluator{
	"nil":   constant(heap.Term{}),
	"undef": constant(heap.Term{Kind: heap.Undef}),
	"true":  constant(heap.BoolTerm(true)),
	"false": constant(heap.BoolTerm(false)),
	"Abs":   func(m *Machine, _ frame) (heap.Term, bool) { return m.state.Abs, true },
	"tid":   func(m *Machine, _ frame) (heap.Term, bool) { return heap.ThreadTerm(m.Thread), true },
	"args":  func(m *Machine, _ frame) (heap.Term, bool) { return m.Args, true },
	"AbsResult": func(m *Machine, _ frame) (heap.Term, bool) {
		return heap.Term{Kind: heap.Op, N: int64(m.Op)}.Resolve(m.state.Results), true
	},
}

// A function has at most three arguments.
type function struct {
	arity int
	apply func(a, b, c heap.Term) (heap.Term, bool)
}

// counts has range(0, n) for small n.
var counts = func() (lists [16]heap.Term) {
	for n := range lists {
		items := make([]heap.Term, n)
		for i := range items {
			items[i] = heap.IntTerm(int64(i))
		}
		lists[n] = heap.ListTerm(items)
	}
	return lists
}()

var functions = map[string]function{
	"len": {1, func(l, _, _ heap.Term) (heap.Term, bool) {
		return heap.IntTerm(int64(len(l.Items()))), l.Kind == heap.List
	}},
	"sort": {1, func(l, _, _ heap.Term) (heap.Term, bool) {
		return heap.ListTerm(slices.SortedFunc(slices.Values(l.Items()), heap.Compare)), l.Kind == heap.List
	}},
	"reverse": {1, func(l, _, _ heap.Term) (heap.Term, bool) {
		items := slices.Clone(l.Items())
		slices.Reverse(items)
		return heap.ListTerm(items), l.Kind == heap.List
	}},
	"range": {2, func(from, to, _ heap.Term) (heap.Term, bool) {
		const longest = 1 << 16
		if from == heap.IntTerm(0) && to.Kind == heap.Int && 0 <= to.N && to.N < int64(len(counts)) {
			return counts[to.N], true
		}
		var items []heap.Term
		for n := from.N; n < to.N && len(items) <= longest; n++ {
			items = append(items, heap.IntTerm(n))
		}
		return heap.ListTerm(items), from.Kind == heap.Int && to.Kind == heap.Int && len(items) <= longest
	}},
	"lookup": {3, func(pairs, key, absent heap.Term) (heap.Term, bool) {
		if value, ok := lookup(pairs, key); ok {
			return value, true
		}
		return absent, pairs.Kind == heap.List || pairs.Kind == heap.Record
	}},
}

var operators = map[syntax.Op]function{
	syntax.Plus: {2, func(a, b, _ heap.Term) (heap.Term, bool) {
		return heap.IntTerm(a.N + b.N), a.Kind == heap.Int && b.Kind == heap.Int
	}},
	syntax.Minus: {2, func(a, b, _ heap.Term) (heap.Term, bool) {
		return heap.IntTerm(a.N - b.N), a.Kind == heap.Int && b.Kind == heap.Int
	}},
	syntax.Index: {2, func(l, i, _ heap.Term) (heap.Term, bool) {
		if l.Kind != heap.List || i.Kind != heap.Int || i.N < 0 || i.N >= int64(len(l.Items())) {
			return heap.Term{}, false
		}
		return l.Items()[i.N], true
	}},
}

func isBuiltin(name string) bool {
	_, isFunction := functions[name]
	return isFunction || name == "sorted"
}

func lookup(pairs, key heap.Term) (heap.Term, bool) {
	for _, pair := range pairs.Items() {
		if entry := pair.Items(); len(entry) == 2 && entry[0].Equal(key) {
			return entry[1], true
		}
	}
	return heap.Term{}, false
}

func literal(n *syntax.Node) heap.Term {
	switch n.Op {
	case syntax.Int:
		return heap.IntTerm(n.Int)
	case syntax.String:
		return heap.FromValue(models.Of(n.Word))
	}
	refuse(n.Pos, "a constant is an integer or a string")
	return heap.Term{}
}

// expression compiles n, or returns nil if it has a variable that is not bound.
func (u *unit) expression(n *syntax.Node, bound set) evaluator {
	f, isFunction := operators[n.Op]
	if n.Op == syntax.Apply {
		f, isFunction = functions[n.Word]
	}
	switch {
	case n.Op == syntax.Int || n.Op == syntax.String:
		return constant(literal(n))
	case n.Op == syntax.Name:
		return u.name(n, bound)
	case u.isMemory(n) && memoryLists[n.Word] != nil:
		return memoryList(n)
	case !isFunction && !slices.Contains([]syntax.Op{syntax.Brackets, syntax.Field, syntax.Cons, syntax.Concat}, n.Op):
		refuse(n.Pos, "a value belongs here, not a formula or a {...} pattern")
	}
	kids := make([]evaluator, len(n.Kids))
	for i, kid := range n.Kids {
		if kids[i] = u.expression(kid, bound); kids[i] == nil {
			return nil
		}
	}
	if n.Op == syntax.Brackets && u.isFixed(n) {
		items := make([]heap.Term, len(kids))
		evaluate(nil, nil, kids, items)
		return constant(heap.ListTerm(items))
	}
	switch n.Op {
	case syntax.Field:
		return field(n, kids[0])
	case syntax.Brackets:
		return func(m *Machine, fr frame) (heap.Term, bool) {
			var buffer [4]heap.Term
			items := slices.Grow(buffer[:0], len(kids))[:len(kids)]
			ok := evaluate(m, fr, kids, items)
			return m.lists.Concat(items, nil), ok
		}
	case syntax.Cons, syntax.Concat:
		return func(m *Machine, fr frame) (heap.Term, bool) {
			var sides [2]heap.Term
			if !evaluate(m, fr, kids, sides[:]) || sides[1].Kind != heap.List {
				return heap.Term{}, false
			}
			if n.Op == syntax.Cons {
				return m.lists.Concat(sides[:1], sides[1].Items()), true
			}
			return m.lists.Concat(sides[0].Items(), sides[1].Items()), sides[0].Kind == heap.List
		}
	}
	return func(m *Machine, fr frame) (heap.Term, bool) {
		var args [3]heap.Term
		if !evaluate(m, fr, kids, args[:]) {
			return heap.Term{}, false
		}
		return f.apply(args[0], args[1], args[2])
	}
}

// isFixed reports whether n is a constant or a list of such, and so needs no Machine.
func (u *unit) isFixed(n *syntax.Node) bool {
	if n.Op == syntax.Name {
		_, isConst := u.consts[n.Word]
		return isConst || slices.Contains([]string{"nil", "undef", "true", "false"}, n.Word)
	}
	return n.Op == syntax.Int || n.Op == syntax.String ||
		n.Op == syntax.Brackets && !slices.ContainsFunc(n.Kids, func(kid *syntax.Node) bool { return !u.isFixed(kid) })
}

func evaluate(m *Machine, f frame, kids []evaluator, into []heap.Term) (ok bool) {
	for i, kid := range kids {
		if into[i], ok = kid(m, f); !ok {
			return false
		}
	}
	return true
}

func (u *unit) name(n *syntax.Node, bound set) evaluator {
	if t, ok := u.consts[n.Word]; ok {
		return constant(t)
	}
	if e, ok := keywords[n.Word]; ok {
		return e
	}
	if i := slices.Index(u.globals, n.Word); i >= 0 {
		return constant(heap.RefTerm(i + 1))
	}
	if n.Word == "emp" {
		refuse(n.Pos, "a value belongs here, and emp is a formula")
	}
	if n.Word == "_" || !bound[n.Word] {
		return nil
	}
	slot := u.slot(n.Word)
	return func(_ *Machine, f frame) (heap.Term, bool) { return f[slot], true }
}

// A fieldIndex finds a field by name, and remembers where it is in the last layout that it met.
type fieldIndex struct {
	name   string
	layout *heap.Layout
	index  int
}

func (x *fieldIndex) in(layout *heap.Layout) int {
	if x.layout != layout {
		x.layout, x.index = layout, slices.Index(layout.Fields, x.name)
	}
	return x.index
}

// field reads a field without describing its cell, so that one cell can be
// consulted from many parts of a formula.
func field(n *syntax.Node, of evaluator) evaluator {
	name, place := heap.FromValue(models.Of(n.Word)), fieldIndex{name: n.Word}
	return func(m *Machine, f frame) (heap.Term, bool) {
		t, ok := of(m, f)
		if ok && t.Kind == heap.Record {
			return lookup(t, name)
		}
		if !ok {
			return heap.Term{}, false
		}
		return m.fieldOf(t, &place, 0)
	}
}

// fieldOf looks through embedded pointers too, as Go does.
func (m *Machine) fieldOf(t heap.Term, place *fieldIndex, depth int) (heap.Term, bool) {
	const deepest = 8 // they may form a cycle
	if t.Kind != heap.Ref || !m.visible(int(t.N)) || depth > deepest {
		return heap.Term{}, false
	}
	layout, fields := m.Heap.Cells[t.N].Layout, m.state.Fields[t.N]
	if i := place.in(layout); i >= 0 {
		return fields[i], true
	}
	for _, i := range layout.Wrapped {
		if found, ok := m.fieldOf(fields[i], place, depth+1); ok {
			return found, true
		}
	}
	return heap.Term{}, false
}
