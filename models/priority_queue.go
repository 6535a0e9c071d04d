package models

import "slices"

// PriorityQueue returns the model of a priority queue: insert(v), poll() and
// peek(). The last two give the largest value by [Compare], or null when it is
// empty. A state is a list, smallest first.
func PriorityQueue() *Model {
	return prioritySpec("priority-queue", func(t *tree) *tree { return t.right }).builtin()
}

// MinPriorityQueue is [PriorityQueue] with the smallest value first.
func MinPriorityQueue() *Model {
	return prioritySpec("min-priority-queue", func(t *tree) *tree { return t.left }).builtin()
}

// prioritySpec keeps a tree from each value to its number of copies. The next
// value to leave is the one reached by following ahead.
func prioritySpec(name string, ahead func(*tree) *tree) Spec[*tree] {
	next := func(t *tree) Value {
		if t == nil {
			return Value{}
		}
		for ahead(t) != nil {
			t = ahead(t)
		}
		return t.key
	}
	return bagSpec(name,
		Method1("insert", func(t *tree, v Value) (*tree, None) { return t.addCopies(v, 1), None{} }),
		Method0("poll", func(t *tree) (*tree, Value) {
			if t == nil {
				return nil, Value{}
			}
			v := next(t)
			return t.addCopies(v, -1), v
		}),
		Method0("peek", func(t *tree) (*tree, Value) { return t, next(t) }).ReadOnly(),
	)
}

// bagSpec returns a specification whose states count the copies of each value.
func bagSpec(name string, methods ...Method[*tree]) Spec[*tree] {
	spec := treeSpec(name, intValue(0), methods...)
	spec.Show = func(t *tree) Value {
		var items []Value
		for v, copies := range t.all() {
			items = append(items, slices.Repeat([]Value{v}, int(copies.n))...)
		}
		return List(items...)
	}
	spec.Parse = parseItems(func(t *tree, v Value) *tree { return t.addCopies(v, 1) })
	return spec
}

func (t *tree) addCopies(v Value, n int64) *tree {
	copies, _ := t.get(v)
	return t.set(v, intValue(copies.n+n), intValue(0))
}
