package models

// Map returns the model of a map, with the single-key methods of [sync.Map]:
//
//	load(k)                      the value, or null
//	store(k, v)
//	delete(k)
//	swap(k, v)                   the previous value, or null
//	loadAndDelete(k)             the previous value, or null
//	loadOrStore(k, v)            [the value now held, whether it was there before]
//	compareAndSwap(k, old, new)  whether k held old
//	compareAndDelete(k, old)     whether k held old
//
// A state is a sorted list of [key, value].
func Map() *Model {
	var null Value
	holds := func(t *tree, k, v Value) bool {
		held, found := t.get(k)
		return found && held == v
	}
	spec := treeSpec("map", null,
		Method1("load", func(t *tree, k Value) (*tree, Value) { return t, t.getOr(k, null) }).ReadOnly(),
		Method2("store", func(t *tree, k, v Value) (*tree, None) { return t.with(k, v), None{} }),
		Method1("delete", func(t *tree, k Value) (*tree, None) { return t.without(k), None{} }),
		Method2("swap", func(t *tree, k, v Value) (*tree, Value) { return t.with(k, v), t.getOr(k, null) }),
		Method1("loadAndDelete", func(t *tree, k Value) (*tree, Value) { return t.without(k), t.getOr(k, null) }),
		Method2("loadOrStore", func(t *tree, k, v Value) (*tree, [2]Value) {
			if held, found := t.get(k); found {
				return t, [2]Value{held, boolValue(true)}
			}
			return t.with(k, v), [2]Value{v, boolValue(false)}
		}),
		MethodN("compareAndSwap", 3, func(t *tree, args []Value) (*tree, bool) {
			if !holds(t, args[0], args[1]) {
				return t, false
			}
			return t.with(args[0], args[2]), true
		}).readOnlyIf(boolValue(false)),
		Method2("compareAndDelete", func(t *tree, k, old Value) (*tree, bool) {
			if !holds(t, k, old) {
				return t, false
			}
			return t.without(k), true
		}).readOnlyIf(boolValue(false)),
	)
	spec.Key = firstArgument
	spec.Parse = func(v Value) (*tree, error) { return parseTree(v, (*tree).with) } // a key may hold null
	return spec.builtin()
}
