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
	if m.succeeds {
		return models.Of(true)
	} else if m.folded {
		if flag := out[1]; flag.Kind() == reflect.Bool && !flag.Bool() || flag.Kind() == reflect.Interface && !flag.IsNil() {
			return models.Value{}
		}
		out = out[:1]
	}
	var buffer [4]models.Value
	values := buffer[:0]
	for i, v := range out {
		if sight := m.sights[i]; !v.IsZero() && (sight == hidden || sight == varying && !m.canSee(v)) {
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
func (m *Method) Tells() bool {
	return slices.ContainsFunc(m.sights, func(s sight) bool { return s != hidden })
}

// Caveat says what of m's results was not compared, or returns "".
func (m *Method) Caveat() string {
	if i := slices.Index(m.sights, hidden); i >= 0 {
		return fmt.Sprintf("the %v that %s returns was checked only for being nil", m.outs[i], m.Name)
	}
	if m.hid.Load() {
		return fmt.Sprintf("%s returned pointers into the subject, which were checked only for being nil", m.Name)
	}
	if i := slices.IndexFunc(m.outs, func(t reflect.Type) bool { return t.Kind() == reflect.Pointer && !m.given[t] }); i >= 0 {
		return fmt.Sprintf("the %v that %s returns was compared by content, and not by identity", m.outs[i], m.Name)
	}
	return ""
}

// A sight says whether a result may be looked into. Functions and channels may not, and
// nor may pointers into the subject, whose targets other threads go on changing: reading
// those would convict correct code.
type sight uint8

const (
	plain   sight = iota
	varying       // it has interfaces, so it depends on what they hold
	hidden
)

// setSights gives each result of the methods its sight.
func setSights(methods []*Method) {
	given := map[reflect.Type]bool{}
	for _, m := range methods {
		for _, p := range m.params {
			given[p.typ] = p.typ.Kind() != reflect.Interface
			for draw := range min(p.choices, 64) {
				if v := p.value(draw); v.Kind() == reflect.Interface && !v.IsNil() {
					given[v.Elem().Type()] = true
				}
			}
		}
	}
	for _, m := range methods {
		m.given = given
		for _, t := range m.outs {
			m.sights = append(m.sights, m.sightOf(t, nil))
		}
	}
}

// sightOf takes as plain what the subject was given, errors, and values that do not link
// to their own kind, synchronise, or point to private fields.
func (m *Method) sightOf(t reflect.Type, within []reflect.Type) (s sight) {
	if isScalar(t) || m.given[t] || t.Implements(errorType) {
		return plain
	} else if slices.Contains(within, t) {
		return hidden
	}
	behindPointer := slices.ContainsFunc(within, func(t reflect.Type) bool { return t.Kind() == reflect.Pointer })
	within = append(within, t)
	switch t.Kind() {
	case reflect.Interface:
		return varying
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return m.sightOf(t.Elem(), within)
	case reflect.Map:
		return max(m.sightOf(t.Key(), within), m.sightOf(t.Elem(), within))
	case reflect.Struct:
		for field := range t.Fields() {
			if s = max(s, m.sightOf(field.Type, within)); behindPointer && !field.IsExported() || t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic" {
				return hidden
			}
		}
		return s
	}
	return hidden
}

// canSee reports whether all that the interfaces in v hold is plain.
func (m *Method) canSee(v reflect.Value) bool {
	var visible func(v reflect.Value, depth int) bool
	visible = func(v reflect.Value, depth int) bool {
		if !v.IsValid() {
			return true
		} else if s := m.sightOf(v.Type(), nil); s != varying || depth > 20 {
			return s == plain
		}
		ok := true
		switch v.Kind() {
		case reflect.Interface, reflect.Pointer:
			ok = visible(v.Elem(), depth+1)
		case reflect.Struct:
			for _, field := range v.Fields() {
				ok = ok && visible(field, depth+1)
			}
		default:
			for key, item := range v.Seq2() {
				ok = ok && visible(key, depth+1) && visible(item, depth+1)
			}
		}
		return ok
	}
	if v.Kind() == reflect.Interface && isScalar(v.Elem().Type()) || visible(v, 0) {
		return true
	}
	m.hid.Store(true)
	return false
}
