package sync

import "github.com/linpoint/linpoint/harness/atomic"

// A Once is a [sync.Once].
type Once struct {
	done atomic.Bool
	mu   Mutex
}

// Do calls f if this is the first call of Do. No call returns until f has.
func (o *Once) Do(f func()) {
	if o.done.Load() {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.done.Load() {
		defer o.done.Store(true)
		f()
	}
}

// OnceFunc returns a function that calls f the first time. If f panics, so does
// every call, with the same value.
func OnceFunc(f func()) func() {
	var once Once
	var returned bool
	var failure any
	first := func() {
		defer func() {
			if !returned {
				failure = recover()
				panic(failure)
			}
		}()
		f()
		f, returned = nil, true
	}
	return func() {
		if once.Do(first); !returned {
			panic(failure)
		}
	}
}

// OnceValue is OnceFunc for a function with a result, which every call returns.
func OnceValue[T any](f func() T) func() T {
	var result T
	call := OnceFunc(func() { result = f() })
	return func() T {
		call()
		return result
	}
}

// OnceValues is OnceValue for a function with two results.
func OnceValues[T1, T2 any](f func() (T1, T2)) func() (T1, T2) {
	var first T1
	var second T2
	call := OnceFunc(func() { first, second = f() })
	return func() (T1, T2) {
		call()
		return first, second
	}
}
