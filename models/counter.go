package models

// Counter returns the model of a 64-bit counter: add(n) and inc(), which give
// the new count, and read(). A state is the count, at first 0.
func Counter() *Model {
	return Spec[int64]{
		Name: "counter",
		Methods: []Method[int64]{
			Method1("add", func(count, n int64) (int64, int64) { return count + n, count + n }),
			Method0("inc", func(count int64) (int64, int64) { return count + 1, count + 1 }),
			Method0("read", func(count int64) (int64, int64) { return count, count }).ReadOnly(),
		},
	}.builtin()
}
