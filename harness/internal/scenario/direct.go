package scenario

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/models"
)

// A directCall makes a call on a receiver without reflection, which would cost as much as
// several steps.
type directCall func(receiver unsafe.Pointer) models.Value

// found is laid out as the results (int, bool) are.
type found struct {
	value int
	ok    bool
}

func isWord(t reflect.Type) bool {
	return (t.Kind() == reflect.Int || t.Kind() == reflect.Int64) && t.Size() == unsafe.Sizeof(0)
}

// isPlainWord leaves out named types, whose values may depend on their methods.
func isPlainWord(t reflect.Type) bool { return isWord(t) && t.PkgPath() == "" }

// direct returns the call of m with the given arguments, or nil unless m has a pointer receiver,
// takes integers, and gives nothing, an integer, a boolean or both.
func (m *Method) direct(args []reflect.Value) directCall {
	if !m.function.IsValid() || m.succeeds || m.function.Type().IsVariadic() || m.function.Type().In(0).Kind() != reflect.Pointer ||
		slices.ContainsFunc(args, func(v reflect.Value) bool { return !isWord(v.Type()) }) {
		return nil
	}
	boolean := reflect.TypeFor[bool]()
	switch outs := m.outs; {
	case len(outs) == 0:
		return bindWords(m.function, args, func(struct{}) models.Value { return models.Value{} })
	case len(outs) == 1 && isPlainWord(outs[0]):
		return bindWords(m.function, args, models.Of[int])
	case len(outs) == 1 && outs[0] == boolean:
		return bindWords(m.function, args, models.Of[bool])
	case len(outs) == 2 && isPlainWord(outs[0]) && outs[1] == boolean && m.folded:
		return bindWords(m.function, args, func(r found) (v models.Value) {
			if r.ok {
				v = models.Of(r.value)
			}
			return v
		})
	}
	return nil
}

// bindWords takes function as one whose receiver is an unsafe.Pointer, which is passed just as
// any other pointer is.
func bindWords[R any](function reflect.Value, args []reflect.Value, result func(R) models.Value) directCall {
	copied := reflect.New(function.Type())
	copied.Elem().Set(function)
	var a [5]int
	for i := range min(len(args), len(a)) {
		a[i] = int(args[i].Int())
	}
	type ptr = unsafe.Pointer
	switch f := copied.UnsafePointer(); len(args) {
	case 0:
		return func(p ptr) models.Value { return result((*(*func(ptr) R)(f))(p)) }
	case 1:
		return func(p ptr) models.Value { return result((*(*func(ptr, int) R)(f))(p, a[0])) }
	case 2:
		return func(p ptr) models.Value { return result((*(*func(ptr, int, int) R)(f))(p, a[0], a[1])) }
	case 3:
		return func(p ptr) models.Value { return result((*(*func(ptr, int, int, int) R)(f))(p, a[0], a[1], a[2])) }
	case 4:
		return func(p ptr) models.Value {
			return result((*(*func(ptr, int, int, int, int) R)(f))(p, a[0], a[1], a[2], a[3]))
		}
	case 5:
		return func(p ptr) models.Value {
			return result((*(*func(ptr, int, int, int, int, int) R)(f))(p, a[0], a[1], a[2], a[3], a[4]))
		}
	}
	return nil
}
