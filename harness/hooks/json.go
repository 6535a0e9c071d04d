//go:build linpoint_rewritten

package hooks

import (
	"encoding"
	"encoding/json"
	"reflect"
)

// ReadEncoded is called with a value that is about to be encoded as JSON.
func ReadEncoded[T any](v T, site string) T {
	if watched() {
		const deep = 8 // which also ends a cycle
		readEncoded(reflect.ValueOf(v), site, deep)
	}
	return v
}

// readEncoded notes the reads that the encoder makes itself, but for those of the values in a map,
// whose order would vary.
func readEncoded(v reflect.Value, site string, depth int) {
	if !v.IsValid() || depth == 0 || encodesItself(v.Type()) || v.CanAddr() && encodesItself(v.Addr().Type()) {
		return
	}
	kind := v.Kind()
	if v.CanAddr() && kind != reflect.Struct && kind != reflect.Array {
		touch(v.Addr().UnsafePointer(), v.Type().Size(), false, site, nil)
	}
	switch kind {
	case reflect.Pointer, reflect.Interface:
		readEncoded(v.Elem(), site, depth-1)
	case reflect.Map:
		touch(v.UnsafePointer(), 1, false, site, nil)
	case reflect.Slice, reflect.Array:
		for i := 0; i < v.Len(); i++ { // another thread may shorten it
			readEncoded(v.Index(i), site, depth-1)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" {
				readEncoded(value, site, depth-1)
			}
		}
	}
}

func encodesItself(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[json.Marshaler]()) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}
