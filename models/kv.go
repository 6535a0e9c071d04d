package models

// KV returns the model of a key-value store: get(k), put(k, v) and append(k, v).
// Every key starts as "". Append takes a string, and adds it to the text of what
// the key holds. A state is a sorted list of [key, value].
func KV() *Model {
	empty := stringValue("")
	spec := treeSpec("kv", empty,
		Method1("get", func(t *tree, k Value) (*tree, Value) { return t, t.getOr(k, empty) }).ReadOnly(),
		Method2("put", func(t *tree, k, v Value) (*tree, None) { return t.set(k, v, empty), None{} }),
		Method2("append", func(t *tree, k Value, suffix string) (*tree, None) {
			held := t.getOr(k, empty)
			text := held.s
			if held.kind != kindString {
				text = held.String()
			}
			return t.set(k, stringValue(text+suffix), empty), None{}
		}),
	)
	spec.Key = firstArgument
	return spec.builtin()
}
