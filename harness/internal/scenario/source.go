package scenario

import (
	"context"
	"math/rand/v2"
	"reflect"
)

// A Source makes arguments of one type from numbers, called draws. Equal draws
// give equal arguments, and small draws give simple ones.
type Source struct {
	typ   reflect.Type
	value func(draw uint64) reflect.Value
	// choices is how many draws there are to pick from evenly, or 0 if draws are
	// keys, which the scenario makes few or distinct as it sees fit.
	choices uint64
	mutable bool
	// literals are the arguments of fixed scenarios, whose draws start at firstLiteral.
	literals []reflect.Value
}

const firstLiteral = 1 << 40

func (s *Source) argument(draw uint64) reflect.Value {
	if k := draw - firstLiteral; k < uint64(len(s.literals)) {
		return s.literals[k]
	}
	return s.value(draw)
}

// Listed returns the source that picks among values.
func Listed[A any](values []A) Source {
	n := uint64(len(values))
	return Source{typ: reflect.TypeFor[A](), choices: n, value: func(draw uint64) reflect.Value {
		return reflect.ValueOf(&values[draw%n]).Elem()
	}}
}

// Generated returns the source that calls generate, seeded by the draw.
func Generated[A any](generate func(*rand.Rand) A) Source {
	t := reflect.TypeFor[A]()
	return Source{typ: t, choices: 1 << 32, mutable: !isScalar(t), value: func(draw uint64) reflect.Value {
		a := generate(rand.New(rand.NewPCG(draw, 0)))
		return reflect.ValueOf(&a).Elem()
	}}
}

func isScalar(t reflect.Type) bool {
	return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String
}

// sourceFor returns the user's source for t, or else one derived from its type.
func sourceFor(t reflect.Type, users map[reflect.Type]Source, depth int) (Source, bool) {
	if source, ok := users[t]; ok {
		return source, true
	}
	const deepest = 4 // which also ends recursive types
	source := Source{typ: t}
	var fill func(v reflect.Value, draw uint64)
	switch k, zero := t.Kind(), reflect.Zero(t); {
	case depth > deepest:
		return source, false
	case zero.CanInt():
		fill = func(v reflect.Value, draw uint64) { v.SetInt(int64(draw)) }
	case zero.CanUint():
		fill = reflect.Value.SetUint
	case zero.CanFloat():
		fill = func(v reflect.Value, draw uint64) { v.SetFloat(float64(draw)) }
	case zero.CanComplex():
		fill = func(v reflect.Value, draw uint64) { v.SetComplex(complex(float64(draw), 0)) }
	case k == reflect.Bool:
		source.choices = 2
		fill = func(v reflect.Value, draw uint64) { v.SetBool(draw%2 == 1) }
	case k == reflect.String:
		fill = func(v reflect.Value, draw uint64) { v.SetString(word(draw)) }
	case k == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		source.mutable = true
		fill = func(v reflect.Value, draw uint64) { v.SetBytes([]byte(word(draw))) }
	case k == reflect.Interface && t.NumMethod() == 0:
		fill = func(v reflect.Value, draw uint64) { v.Set(reflect.ValueOf(int(draw))) }
	case t == reflect.TypeFor[context.Context]():
		source.choices = 1
		fill = func(v reflect.Value, _ uint64) { v.Set(reflect.ValueOf(context.Background())) }
	default:
		return compositeSource(t, users, depth)
	}
	source.value = func(draw uint64) reflect.Value {
		v := reflect.New(t).Elem()
		fill(v, draw)
		return v
	}
	return source, true
}

// compositeSource builds a pointer, slice, array or struct from the sources of
// its parts.
func compositeSource(t reflect.Type, users map[reflect.Type]Source, depth int) (Source, bool) {
	var partTypes []reflect.Type
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		partTypes = append(partTypes, t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !field.IsExported() {
				return Source{}, false
			}
			partTypes = append(partTypes, field.Type)
		}
	default:
		return Source{}, false
	}
	parts := make([]Source, len(partTypes))
	for i, partType := range partTypes {
		var ok bool
		if parts[i], ok = sourceFor(partType, users, depth+1); !ok {
			return Source{}, false
		}
	}
	return Source{typ: t, mutable: true, value: func(draw uint64) reflect.Value {
		v := reflect.New(t).Elem()
		switch t.Kind() {
		case reflect.Pointer:
			v.Set(reflect.New(t.Elem()))
			v.Elem().Set(parts[0].value(draw))
		case reflect.Struct:
			for i, part := range parts {
				v.Field(i).Set(part.value(draw))
			}
		case reflect.Slice:
			n := 2 - int(draw%2)
			v.Set(reflect.MakeSlice(t, n, n))
			fallthrough
		default:
			for i := range v.Len() {
				v.Index(i).Set(parts[0].value(draw + uint64(i)))
			}
		}
		return v
	}}, true
}

// word returns "a", "b", ... "z", "ba", "bb" and so on.
func word(n uint64) string {
	last := string(rune('a' + n%26))
	if n < 26 {
		return last
	}
	return word(n/26) + last
}
