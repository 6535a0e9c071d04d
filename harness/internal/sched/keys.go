package sched

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"
)

// Rank is called with a key that may hold pointers, as it is put in a map. Their addresses vary, so
// they are ordered by when they were first keys.
func (t *Thread) Rank(key any) {
	v := reflect.ValueOf(key)
	t.compare(v, v)
}

func (t *Thread) rank(p unsafe.Pointer) int {
	ranks := t.scheduler.ranks
	if _, known := ranks[p]; !known {
		ranks[p] = len(ranks)
	}
	return ranks[p]
}

// Arrange puts the entries of a map in an order that depends only on the seed and their keys.
func Arrange[E any](t *Thread, entries []E, key func(E) any) {
	if len(entries) > 1 {
		slices.SortFunc(entries, func(a, b E) int { return t.compare(reflect.ValueOf(key(a)), reflect.ValueOf(key(b))) })
		t.Random(OrderOfMaps).Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
	}
}

// OrderOfMaps names that use of Random.
const OrderOfMaps = "the order of maps"

// compare orders keys in a way that is the same in every execution.
func (t *Thread) compare(a, b reflect.Value) (order int) {
	switch {
	case !a.IsValid() || !b.IsValid():
		return cmp.Compare(a.Kind(), b.Kind())
	case a.Type() != b.Type():
		return cmp.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		return cmp.Or(cmp.Compare(real(a.Complex()), real(b.Complex())), cmp.Compare(imag(a.Complex()), imag(b.Complex())))
	}
	switch a.Kind() {
	case reflect.Bool:
		if a.Bool() != b.Bool() {
			order = map[bool]int{false: -1, true: 1}[a.Bool()]
		}
	case reflect.String:
		return cmp.Compare(a.String(), b.String())
	case reflect.Interface:
		return t.compare(a.Elem(), b.Elem())
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		return cmp.Compare(t.rank(a.UnsafePointer()), t.rank(b.UnsafePointer()))
	case reflect.Struct:
		for i := 0; i < a.NumField() && order == 0; i++ {
			order = t.compare(a.Field(i), b.Field(i))
		}
	case reflect.Array:
		for i := 0; i < a.Len() && order == 0; i++ {
			order = t.compare(a.Index(i), b.Index(i))
		}
	}
	return order
}
