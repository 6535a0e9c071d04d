package models

// Set returns the model of a set: add(v), remove(v) and contains(v). The first
// two give whether they changed the set. A state is a sorted list.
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
	spec.Key = firstArgument
	spec.Parse = parseItems(add)
	return spec.Model()
}
