package models

import "iter"

// A tree is an immutable sorted map, and nil is the empty one.
//
// It is a treap whose priorities are hashes of the keys, with ties going to the
// smaller key. Its shape therefore depends on its content alone, and two trees
// are compared node by node, skipping the subtrees that they share.
type tree struct {
	key, value  Value
	priority    uint64
	hash        uint64 // of the whole subtree
	left, right *tree
}

func (t *tree) sum() uint64 {
	if t == nil {
		return 0
	}
	return t.hash
}

// between returns a copy of t's root with other children.
func (t *tree) between(left, right *tree) *tree {
	own := t.hash - t.left.sum() - t.right.sum()
	return &tree{t.key, t.value, t.priority, own + left.sum() + right.sum(), left, right}
}

func (t *tree) get(key Value) (value Value, found bool) {
	for t != nil {
		switch c := Compare(key, t.key); {
		case c < 0:
			t = t.left
		case c > 0:
			t = t.right
		default:
			return t.value, true
		}
	}
	return Value{}, false
}

func (t *tree) getOr(key, absent Value) Value {
	if value, found := t.get(key); found {
		return value
	}
	return absent
}

func (t *tree) with(key, value Value) *tree {
	below, above := t.split(key)
	leaf := &tree{key: key, value: value, priority: hashOf(key), hash: hashOf([2]Value{key, value})}
	return below.join(leaf).join(above)
}

func (t *tree) without(key Value) *tree {
	below, above := t.split(key)
	return below.join(above)
}

// set stores value, except that absent is stored by leaving the key out, so
// that a state has only one form.
func (t *tree) set(key, value, absent Value) *tree {
	if value == absent {
		return t.without(key)
	}
	return t.with(key, value)
}

// split returns the entries below key and those above it.
func (t *tree) split(key Value) (below, above *tree) {
	if t == nil {
		return nil, nil
	}
	switch c := Compare(key, t.key); {
	case c < 0:
		below, above = t.left.split(key)
		return below, t.between(above, t.right)
	case c > 0:
		below, above = t.right.split(key)
		return t.between(t.left, below), above
	}
	return t.left, t.right
}

// join returns the entries of both trees. All of t's keys are below above's.
func (t *tree) join(above *tree) *tree {
	switch {
	case t == nil:
		return above
	case above == nil:
		return t
	case t.priority >= above.priority:
		return t.between(t.left, t.right.join(above))
	}
	return above.between(t.join(above.left), above.right)
}

func (t *tree) equal(u *tree) bool {
	if t == u || t == nil || u == nil {
		return t == u
	}
	return t.hash == u.hash && t.key == u.key && t.value == u.value && t.left.equal(u.left) && t.right.equal(u.right)
}

// all yields the entries in order of key.
func (t *tree) all() iter.Seq2[Value, Value] {
	return func(yield func(Value, Value) bool) { t.walk(yield) }
}

func (t *tree) walk(yield func(Value, Value) bool) bool {
	return t == nil || t.left.walk(yield) && yield(t.key, t.value) && t.right.walk(yield)
}

// pairs returns the entries as a list of [key, value].
func (t *tree) pairs() Value {
	var pairs []Value
	for key, value := range t.all() {
		pairs = append(pairs, List(key, value))
	}
	return List(pairs...)
}

// parseTree reads a list of [key, value], or an object, and stores each entry
// with put.
func parseTree(v Value, put func(t *tree, key, value Value) *tree) (*tree, error) {
	var t *tree
	if v.kind == kindObject {
		for name, value := range v.members() {
			t = put(t, stringValue(name), value)
		}
		return t, nil
	}
	pairs, err := As[[][2]Value](v)
	for _, pair := range pairs {
		t = put(t, pair[0], pair[1])
	}
	return t, err
}

// parseItems returns a Parse function that reads a list, and adds its items in
// turn to an empty state.
func parseItems[S any](add func(S, Value) S) func(Value) (S, error) {
	return func(v Value) (s S, err error) {
		items, err := As[[]Value](v)
		for _, item := range items {
			s = add(s, item)
		}
		return s, err
	}
}

// treeSpec returns a specification whose states are trees in which a key that
// is left out has the value absent.
func treeSpec(name string, absent Value, methods ...Method[*tree]) Spec[*tree] {
	return Spec[*tree]{
		Name: name, Methods: methods,
		Equal: (*tree).equal, Hash: (*tree).sum, Show: (*tree).pairs,
		Parse: func(v Value) (*tree, error) {
			return parseTree(v, func(t *tree, key, value Value) *tree { return t.set(key, value, absent) })
		},
	}
}

func firstArgument(op Op) Value { return op.Args[0] }
