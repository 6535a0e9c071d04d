//go:build linpoint_rewritten

package hooks

import (
	"iter"
	"reflect"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// ReadMap is called with a map that is about to be read.
func ReadMap[M any](m M, site string) M {
	if watched() {
		touch(word(m), 1, false, site, nil)
	}
	return m
}

// WriteMap is called with a map that is about to be written.
func WriteMap[M any](m M, site string) M {
	if watched() {
		touch(word(m), 1, true, site, nil)
	}
	return m
}

// Key is called with a key that may hold pointers, as it is put in a map. Their addresses vary, so
// they are ordered by when they were first keys.
func Key[K any](key K) K {
	if t := sched.Acting(); t != nil {
		t.Rank(key)
	}
	return key
}

// A MapLoop is a range over a map. Under a scheduler it goes through the entries that were there
// at its start and still are, in an order that the seed gives.
type MapLoop[K comparable, V any] struct {
	m       map[K]V
	native  *nativeLoop[K, V]
	entries []entry[K, V]
}

type entry[K, V any] struct {
	key   K
	value V
}

// A nativeLoop has its own entry for reflection to set, so that the loop's variables can stay on
// the stack.
type nativeLoop[K, V any] struct {
	reflect.MapIter
	entry[K, V]
}

// RangeMap is like RangeSlice.
func RangeMap[M ~map[K]V, K comparable, V any](m M) (l MapLoop[K, V], key K, value V) {
	l.m = m
	t := sched.Acting()
	if t == nil {
		l.native = new(nativeLoop[K, V])
		l.native.Reset(reflect.ValueOf(m))
		return l, key, value
	}
	for k, v := range m {
		l.entries = append(l.entries, entry[K, V]{k, v})
	}
	sched.Arrange(t, l.entries, func(e entry[K, V]) any { return e.key })
	return l, key, value
}

// Next begins a turn of the loop, if there is one.
func (l *MapLoop[K, V]) Next(key *K, value *V, site string) bool {
	if n := l.native; n != nil {
		more := n.Next()
		if more {
			reflect.ValueOf(&n.key).Elem().SetIterKey(&n.MapIter)
			reflect.ValueOf(&n.value).Elem().SetIterValue(&n.MapIter)
			*key, *value = n.key, n.value
		}
		return more
	}
	for ReadMap(l.m, site); len(l.entries) > 0; {
		e := l.entries[0]
		l.entries = l.entries[1:]
		if now, present := l.m[e.key]; present {
			*key, *value = e.key, now
			return true
		} else if self := e.key; self != e.key && len(l.m) > 0 { // NaN cannot be looked up
			*key, *value = e.key, e.value
			return true
		}
	}
	return false
}

// MapsAll stands for maps.All.
func MapsAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	site := callerSite("a map")
	return func(yield func(K, V) bool) {
		for l, k, v := RangeMap(m); l.Next(&k, &v, site) && yield(k, v); {
		}
	}
}

// MapsKeys stands for maps.Keys.
func MapsKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	all := MapsAll(m)
	return func(yield func(K) bool) { all(func(k K, _ V) bool { return yield(k) }) }
}

// MapsValues stands for maps.Values.
func MapsValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	all := MapsAll(m)
	return func(yield func(V) bool) { all(func(_ K, v V) bool { return yield(v) }) }
}

// MapsDeleteFunc stands for maps.DeleteFunc.
func MapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, unwanted func(K, V) bool) {
	for k, v := range MapsAll(m) {
		if unwanted(k, v) {
			delete(WriteMap(m, callerSite("a map")), k)
		}
	}
}
