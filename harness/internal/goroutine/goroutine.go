// Package goroutine tells goroutines apart, and says where they are.
//
// A profiler label would also serve as a goroutine-local slot, but a goroutine
// inherits its parent's, so one that a subject starts would be mistaken for the
// thread that started it.
package goroutine

// Returns are the innermost return addresses of a stack. Stacks with the same
// Returns agree on at least that many frames, so they make a key for a cache.
type Returns [8]uintptr
