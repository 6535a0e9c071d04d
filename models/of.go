package models

import (
	"encoding/json"
	"reflect"
	"slices"
	"unsafe"
)

var (
	valueType  = reflect.TypeFor[Value]()
	numberType = reflect.TypeFor[json.Number]()
	errorType  = reflect.TypeFor[error]()
)

// Of returns the Value of x, as x is now. It does not allocate for booleans,
// strings, floats or integers in the range of an int64.
//
// Byte slices become strings, other slices and arrays become lists, maps and
// structs become objects, and an error becomes its message. Pointers are
// followed, and unexported fields count. A nil pointer and an empty struct are
// null. Functions and channels, which have no content to compare, become the
// name of their type. A [reflect.Value] stands for the value that it holds.
func Of[T any](x T) Value {
	switch x := any(x).(type) {
	case nil:
		return Value{}
	case Value:
		return x
	case int:
		return intValue(int64(x))
	case int64:
		return intValue(x)
	case bool:
		return boolValue(x)
	case string:
		return stringValue(x)
	case reflect.Value:
		return new(converter).convert(x)
	}
	if t := reflect.TypeFor[T](); t != numberType && !isError(t) {
		if v, ok := scalarAt(t, unsafe.Pointer(&x)); ok {
			return v
		}
	}
	return new(converter).convert(reflect.ValueOf(x))
}

func isError(t reflect.Type) bool { return t.NumMethod() > 0 && t.Implements(errorType) }

// scalarAt reads a scalar of type t without reflect.ValueOf, which would move
// it to the heap.
func scalarAt(t reflect.Type, p unsafe.Pointer) (Value, bool) {
	switch t.Kind() {
	case reflect.Bool:
		return boolValue(*(*bool)(p)), true
	case reflect.String:
		return stringValue(*(*string)(p)), true
	case reflect.Int:
		return intValue(int64(*(*int)(p))), true
	case reflect.Int8:
		return intValue(int64(*(*int8)(p))), true
	case reflect.Int16:
		return intValue(int64(*(*int16)(p))), true
	case reflect.Int32:
		return intValue(int64(*(*int32)(p))), true
	case reflect.Int64:
		return intValue(*(*int64)(p)), true
	case reflect.Uint, reflect.Uintptr:
		return uintValue(uint64(*(*uint)(p))), true
	case reflect.Uint8:
		return intValue(int64(*(*uint8)(p))), true
	case reflect.Uint16:
		return intValue(int64(*(*uint16)(p))), true
	case reflect.Uint32:
		return intValue(int64(*(*uint32)(p))), true
	case reflect.Uint64:
		return uintValue(*(*uint64)(p)), true
	case reflect.Float32:
		return floatValue(float64(*(*float32)(p)), 32), true
	case reflect.Float64:
		return floatValue(*(*float64)(p), 64), true
	}
	return Value{}, false
}

// A converter turns Go values into Values. It keeps the references that lead to
// the value in hand, so as to stop at a cycle.
type converter struct{ path []reference }

type reference struct {
	at  unsafe.Pointer
	typ reflect.Type
}

func (c *converter) convert(v reflect.Value) Value {
	if !v.IsValid() {
		return Value{}
	}
	t, k := v.Type(), v.Kind()
	switch {
	case (k == reflect.Pointer || k == reflect.Interface || k == reflect.Func || k == reflect.Chan) && v.IsNil():
		return Value{}
	case t == valueType:
		return Value{kind(v.Field(0).Uint()), int32(v.Field(1).Int()), v.Field(2).Int(), v.Field(3).String()}
	case t == numberType:
		if number, err := numberValue(v.String()); err == nil {
			return number
		}
	case k != reflect.Interface && isError(t) && v.CanInterface():
		err, _ := reflect.TypeAssert[error](v)
		return stringValue(err.Error())
	case k == reflect.Pointer || k == reflect.Map || k == reflect.Slice && v.Len() > 0:
		here := reference{v.UnsafePointer(), t}
		if slices.Contains(c.path, here) {
			return stringValue("(cycle)")
		}
		c.path = append(c.path, here)
		defer func() { c.path = c.path[:len(c.path)-1] }()
	}
	return c.byKind(v)
}

func (c *converter) byKind(v reflect.Value) Value {
	switch {
	case v.CanInt():
		return intValue(v.Int())
	case v.CanUint():
		return uintValue(v.Uint())
	case v.CanFloat():
		return floatValue(v.Float(), v.Type().Bits())
	case v.CanComplex():
		bits := v.Type().Bits() / 2
		return List(floatValue(real(v.Complex()), bits), floatValue(imag(v.Complex()), bits))
	}
	switch v.Kind() {
	case reflect.Bool:
		return boolValue(v.Bool())
	case reflect.String:
		return stringValue(v.String())
	case reflect.Pointer, reflect.Interface:
		return c.convert(v.Elem())
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
			return stringValue(string(v.Bytes()))
		}
		items := make([]Value, v.Len())
		for i := range items {
			items[i] = c.convert(v.Index(i))
		}
		return List(items...)
	case reflect.Map:
		return c.convertMap(v)
	case reflect.Struct:
		var members []member
		for field, value := range v.Fields() {
			if field.Name != "_" {
				members = append(members, member{field.Name, c.convert(value)})
			}
		}
		if len(members) == 0 {
			return Value{}
		}
		return objectValue(members)
	}
	return stringValue(v.Type().String())
}

// convertMap names each member after its key: a key of a string type as it is,
// and any other in JSON's spelling, which keeps 1 apart from "1".
func (c *converter) convertMap(v reflect.Value) Value {
	var members []member
	for key, value := range v.Seq2() {
		var name string
		if key.Kind() == reflect.String {
			name = key.String()
		} else {
			name = c.convert(key).String()
		}
		members = append(members, member{name, c.convert(value)})
	}
	return objectValue(members)
}
