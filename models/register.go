package models

// Register returns the model of a register: write(v), read() and cas(old, new),
// which gives whether it found old. A state is the value held, at first null.
func Register() *Model {
	return Spec[Value]{
		Name: "register",
		Methods: []Method[Value]{
			Method1("write", func(_, v Value) (Value, None) { return v, None{} }),
			Method0("read", func(held Value) (Value, Value) { return held, held }).ReadOnly(),
			Method2("cas", func(held, old, next Value) (Value, bool) {
				if held != old {
					return held, false
				}
				return next, true
			}).readOnlyIf(boolValue(false)),
		},
	}.builtin()
}
