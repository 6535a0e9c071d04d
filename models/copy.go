package models

import (
	"reflect"
	"unsafe"
)

// isFlat reports whether assignment copies the whole of a t, and == compares it.
func isFlat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface, reflect.Func:
		return false
	case reflect.Array:
		return isFlat(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !isFlat(field.Type) {
				return false
			}
		}
	}
	return true
}

// deepCopy returns a copy of s that shares no slice, map or pointer with it.
//
// The search keeps old states to return to. Without the copy, a method as
// innocent as "return append(s, v)" would overwrite one of them, and the
// verdict would be wrong.
func deepCopy[S any](s S) S {
	copier{}.detach(reflect.ValueOf(&s).Elem())
	return s
}

// A copier remembers its copies, so that sharing and cycles are kept.
type copier map[reference]reflect.Value

// detach replaces everything that the addressable v refers to by a copy.
func (c copier) detach(v reflect.Value) {
	t := v.Type()
	if isFlat(t) {
		return
	}
	v = reflect.NewAt(t, unsafe.Pointer(v.UnsafeAddr())).Elem() // even an unexported field
	switch k := t.Kind(); {
	case k == reflect.Struct:
		for i := range v.NumField() {
			c.detach(v.Field(i))
		}
	case k == reflect.Array:
		c.detachItems(v)
	case v.IsNil() || k == reflect.Func:
	case k == reflect.Interface:
		v.Set(c.copyOf(v.Elem()))
	case k == reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(t, 0, v.Len()), v))
		c.detachItems(v)
	default:
		v.Set(c.follow(v))
	}
}

func (c copier) detachItems(v reflect.Value) {
	if !isFlat(v.Type().Elem()) {
		for i := range v.Len() {
			c.detach(v.Index(i))
		}
	}
}

func (c copier) copyOf(v reflect.Value) reflect.Value {
	fresh := reflect.New(v.Type()).Elem()
	fresh.Set(v)
	c.detach(fresh)
	return fresh
}

// follow returns the copy of a pointer or a map.
func (c copier) follow(v reflect.Value) reflect.Value {
	ref := reference{v.UnsafePointer(), v.Type()}
	if fresh, ok := c[ref]; ok {
		return fresh
	}
	if v.Kind() == reflect.Map {
		c[ref] = reflect.MakeMapWithSize(v.Type(), v.Len())
		for key, value := range v.Seq2() {
			c[ref].SetMapIndex(c.copyOf(key), c.copyOf(value))
		}
	} else {
		c[ref] = reflect.New(v.Type().Elem())
		c[ref].Elem().Set(v.Elem())
		c.detach(c[ref].Elem())
	}
	return c[ref]
}
