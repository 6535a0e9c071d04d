package models

// Set returns the model of a set: add(v), remove(v) and contains(v). The first
// two give whether they changed the set. For Knossos's sets there are also put(v),
// which is add with no result, and read(), which gives the members as a list in any
// order. A state is a sorted list.
func Set() *Model {
	add := func(t *tree, v Value) *tree { return t.with(v, intValue(1)) }
	spec := bagSpec("set",
		Method1("add", func(t *tree, v Value) (*tree, bool) {
			_, found := t.get(v)
			return add(t, v), !found
		}).readOnlyIf(boolValue(false)),
		Method1("remove", func(t *tree, v Value) (*tree, bool) {
			_, found := t.get(v)
			return t.without(v), found
		}).readOnlyIf(boolValue(false)),
		Method1("contains", func(t *tree, v Value) (*tree, bool) {
			_, found := t.get(v)
			return t, found
		}).ReadOnly(),
	)
	spec.Key, spec.Parse = firstArgument, parseItems(add)
	spec.Methods = append(spec.Methods,
		Method1("put", func(t *tree, v Value) (*tree, None) { return add(t, v), None{} }),
		Method[*tree]{signature: Signature{"read", 0, 1}, bind: func(op Op) (transition[*tree], error) {
			claimed, err := spec.Parse(op.Result)
			return transition[*tree]{one: func(t *tree) (*tree, Value, bool) {
				if err == nil && claimed.equal(t) {
					return t, op.Result, true
				}
				return t, spec.Show(t), true
			}}, nil
		}}.ReadOnly(),
	)
	m := spec.builtin()
	m.partition = unless(func(op Op) bool { return len(op.Args) == 0 }, m.partition)
	return m
}
