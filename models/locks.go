package models

// Mutex returns the model of a lock: acquire(), which waits until it is free,
// tryAcquire(), which gives whether it was, and release(), which needs it to be
// held, by any thread. A state is whether it is held.
func Mutex() *Model {
	return Spec[bool]{
		Name: "mutex",
		Methods: []Method[bool]{
			Method0("acquire", func(bool) (bool, None) { return true, None{} }).When(func(held bool) bool { return !held }),
			Method0("tryAcquire", func(held bool) (bool, bool) { return true, !held }).readOnlyIf(boolValue(false)),
			Method0("release", func(bool) (bool, None) { return false, None{} }).When(func(held bool) bool { return held }),
		},
	}.builtin()
}

// Semaphore returns the model of a counting semaphore: release(), which adds a
// permit, acquire(), which waits for one, and tryAcquire(), which gives whether
// there was one. A state is the number of permits, at first 0.
func Semaphore() *Model {
	return Spec[uint64]{
		Name: "semaphore",
		Methods: []Method[uint64]{
			Method0("acquire", func(n uint64) (uint64, None) { return n - 1, None{} }).When(func(n uint64) bool { return n > 0 }),
			Method0("tryAcquire", func(n uint64) (uint64, bool) { return max(n, 1) - 1, n > 0 }).readOnlyIf(boolValue(false)),
			Method0("release", func(n uint64) (uint64, None) { return n + 1, None{} }),
		},
	}.builtin()
}
