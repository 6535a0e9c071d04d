package scenario

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/linpoint/linpoint/models"
)

var errorType = reflect.TypeFor[error]()

// result turns what a method returned into one value.
func (m *Method) result(out []reflect.Value) models.Value {
	if m.folded {
		if flag := out[1]; flag.Kind() == reflect.Bool && !flag.Bool() || flag.Kind() == reflect.Interface && !flag.IsNil() {
			return models.Value{}
		}
		out = out[:1]
	}
	var buffer [4]models.Value
	values := buffer[:0]
	for i, v := range out {
		if m.opaque[i] && !v.IsZero() {
			values = append(values, models.Of(v.Type().String()))
		} else {
			values = append(values, models.Of(v))
		}
	}
	if len(values) > 1 {
		return models.List(values...)
	}
	return buffer[0]
}

// Tells reports whether m has a result that says anything about the subject.
func (m *Method) Tells() bool { return slices.Contains(m.opaque, false) }

// Caveat says what of m's results cannot be compared, or returns "".
func (m *Method) Caveat() string {
	if i := slices.Index(m.opaque, true); i >= 0 {
		return fmt.Sprintf("the %v that %s returns was checked only for being nil", m.outs[i], m.Name)
	}
	return ""
}

// markOpaque finds the results that must not be looked into: functions,
// channels, and pointers into the structure, whose targets other threads go on
// changing. Reading those would convict correct code.
func markOpaque(methods []*Method) {
	given := map[reflect.Type]bool{}
	for _, m := range methods {
		for _, p := range m.params {
			given[p.typ] = true
		}
	}
	for _, m := range methods {
		for _, t := range m.outs {
			m.opaque = append(m.opaque, !isData(t, given, map[reflect.Type]bool{}))
		}
	}
}

// isData reports whether a t is plain data: made of what the subject was given
// and of values that neither link to their own kind nor synchronise.
func isData(t reflect.Type, given, within map[reflect.Type]bool) bool {
	if given[t] || t == errorType || t.Implements(errorType) {
		return true
	}
	if within[t] {
		return false
	}
	within[t] = true
	defer delete(within, t)
	switch t.Kind() {
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		return false
	case reflect.Interface:
		return t.NumMethod() == 0
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return isData(t.Elem(), given, within)
	case reflect.Map:
		return isData(t.Key(), given, within) && isData(t.Elem(), given, within)
	case reflect.Struct:
		if pkg := t.PkgPath(); pkg == "sync" || pkg == "sync/atomic" {
			return false
		}
		for field := range t.Fields() {
			if !isData(field.Type, given, within) {
				return false
			}
		}
	}
	return true
}
