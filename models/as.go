package models

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// As returns v as a T, or says why it is not one. It undoes [Of]: a list fits a
// slice, or an array of its length, and an object fits a map, or a struct with
// exported fields of those names. Null fits a pointer, an interface and an
// empty struct, and nothing else.
//
// As[any] gives nil, bool, int64, [json.Number], string, []any or map[string]any.
func As[T any](v Value) (T, error) {
	var quick T // reflection would move it to the heap
	switch to := any(&quick).(type) {
	case *Value:
		*to = v
		return quick, nil
	case *string:
		if *to = v.s; v.kind == kindString {
			return quick, nil
		}
	case *[]Value:
		if v.kind == kindList {
			*to = slices.AppendSeq(make([]Value, 0, 2), v.items())
			return quick, nil
		}
	}
	var x T
	err := store(reflect.ValueOf(&x).Elem(), v)
	return x, err
}

func store(to reflect.Value, v Value) error {
	t, k := to.Type(), to.Kind()
	switch {
	case t == valueType:
		to.Set(reflect.ValueOf(v))
	case v.IsNull() && (k == reflect.Pointer || k == reflect.Interface || k == reflect.Struct && t.NumField() == 0):
	case k == reflect.Interface && t.NumMethod() == 0:
		to.Set(reflect.ValueOf(natural(v)))
	case k == reflect.Pointer:
		to.Set(reflect.New(t.Elem()))
		return store(to.Elem(), v)
	case v.kind == kindBool && k == reflect.Bool:
		to.SetBool(v.n != 0)
	case v.kind == kindString && k == reflect.String:
		to.SetString(v.s)
	case v.kind == kindString && k == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		to.SetBytes([]byte(v.s))
	case v.isNumber() && storeNumber(to, v):
	case v.kind == kindList && (k == reflect.Slice || k == reflect.Array):
		return storeList(to, v)
	case v.kind == kindObject && k == reflect.Map:
		return storeMap(to, v)
	case v.kind == kindObject && k == reflect.Struct:
		return storeStruct(to, v)
	default:
		return mismatch(t, v)
	}
	return nil
}

func natural(v Value) any {
	switch v.kind {
	case kindBool:
		return v.n != 0
	case kindInt:
		return v.n
	case kindDecimal:
		return json.Number(v.String())
	case kindString:
		return v.s
	case kindList:
		list := []any{}
		for item := range v.items() {
			list = append(list, natural(item))
		}
		return list
	case kindObject:
		object := map[string]any{}
		for name, value := range v.members() {
			object[name] = natural(value)
		}
		return object
	}
	return nil
}

// storeNumber reports whether the number v fitted.
func storeNumber(to reflect.Value, v Value) bool {
	switch {
	case to.CanInt():
		to.SetInt(v.n)
		return v.kind == kindInt && !to.OverflowInt(v.n)
	case to.CanUint():
		n, err := strconv.ParseUint(v.String(), 10, to.Type().Bits())
		to.SetUint(n)
		return err == nil
	case to.CanFloat():
		f, err := strconv.ParseFloat(v.String(), to.Type().Bits())
		to.SetFloat(f)
		return err == nil
	}
	return false
}

func storeList(to reflect.Value, v Value) error {
	items := slices.Collect(v.items())
	if to.Kind() == reflect.Slice {
		to.Set(reflect.MakeSlice(to.Type(), len(items), len(items)))
	}
	if to.Len() != len(items) {
		return mismatch(to.Type(), v)
	}
	for i, item := range items {
		if err := store(to.Index(i), item); err != nil {
			return err
		}
	}
	return nil
}

func storeMap(to reflect.Value, v Value) error {
	t := to.Type()
	to.Set(reflect.MakeMap(t))
	for name, value := range v.members() {
		key := stringValue(name)
		if t.Key().Kind() != reflect.String {
			_ = key.UnmarshalJSON([]byte(name)) // a name that is not JSON stays a string
		}
		k, e := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		if err := store(k, key); err != nil {
			return err
		}
		if !k.Comparable() {
			return fmt.Errorf("%v cannot be a key", key)
		}
		if err := store(e, value); err != nil {
			return err
		}
		to.SetMapIndex(k, e)
	}
	return nil
}

func storeStruct(to reflect.Value, v Value) error {
	for name, value := range v.members() {
		field, ok := to.Type().FieldByNameFunc(func(f string) bool { return strings.EqualFold(f, name) })
		if !ok || !field.IsExported() || len(field.Index) > 1 {
			return fmt.Errorf("%v has no exported field %q", to.Type(), name)
		}
		if err := store(to.Field(field.Index[0]), value); err != nil {
			return err
		}
	}
	return nil
}

func mismatch(t reflect.Type, v Value) error {
	want := "a " + t.String()
	switch zero := reflect.Zero(t); {
	case zero.CanInt():
		want = fmt.Sprintf("a %d-bit integer", t.Bits())
	case zero.CanUint():
		want = fmt.Sprintf("an unsigned %d-bit integer", t.Bits())
	case zero.CanFloat():
		want = "a number"
	case t.Kind() == reflect.Bool:
		want = "a boolean"
	case t.Kind() == reflect.Slice:
		want = "a list"
	case t.Kind() == reflect.Array:
		want = fmt.Sprintf("a list of %d", t.Len())
	case t.Kind() == reflect.Map:
		want = "an object"
	}
	return fmt.Errorf("%.60s is not %s", v, want)
}
