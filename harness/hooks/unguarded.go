//go:build linpoint_rewritten

package hooks

import (
	"bufio"
	"reflect"
	"strings"
	"unsafe"
)

// ReadThrough is called with a value, most often of an interface, whose method is about to read it.
func ReadThrough[T any](v T, site string) T {
	if watched() {
		touchUnguarded(v, false, site)
	}
	return v
}

// WriteThrough is called with such a value whose method is about to write it.
func WriteThrough[T any](v T, site string) T {
	if watched() {
		touchUnguarded(v, true, site)
	}
	return v
}

// touchUnguarded notes an access if v points to a buffer, a reader or a hash of the standard library.
func touchUnguarded(v any, write bool, site string) {
	p := reflect.ValueOf(v)
	if _, twoHalves := v.(*bufio.ReadWriter); twoHalves || p.Kind() != reflect.Pointer || p.Type().Elem().Size() == 0 {
		return
	}
	_, isHash := v.(interface{ BlockSize() int })
	_, isOwn := v.(*Hash)
	folder, _, _ := strings.Cut(p.Type().Elem().PkgPath(), "/")
	if isOwn || folder == "bytes" || folder == "strings" || folder == "bufio" || isHash && (folder == "hash" || folder == "crypto") {
		touch(p.UnsafePointer(), 1, write, site, nil)
	}
}

// Draw is called with a Rand of math/rand or math/rand/v2 that is about to be used. It is as safe
// for concurrent use as its source is, and no source of those packages is.
func Draw[R any](r *R, site string) *R {
	if watched() && r != nil {
		if source := reflect.ValueOf(r).Elem().Field(0).Elem(); source.Kind() == reflect.Pointer &&
			strings.HasPrefix(source.Type().Elem().PkgPath(), "math/rand") {
			touch(unsafe.Pointer(r), 1, true, site, nil)
		}
	}
	return r
}
