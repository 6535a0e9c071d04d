package models

import (
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"
	"strings"
)

// A Spec defines a model whose states have type S. Init and Methods are all that
// most need.
type Spec[S any] struct {
	Name    string
	Init    S
	Methods []Method[S]

	// Key, if set, promises that operations with different keys cannot affect
	// one another, so that they can be checked apart. That is far faster. A state
	// is still that of the whole structure.
	Key func(Op) Value

	// Equal and Hash compare states. Without Equal, states are compared deeply,
	// and each method gets a deep copy that it is free to change. With it,
	// nothing is copied, and methods must leave the state that they are given
	// as it was.
	Equal func(a, b S) bool
	Hash  func(S) uint64

	// Show turns a state into a value, for reports and for Abs in annotations.
	// Parse turns a value into an initial state. They default to [Of] and [As].
	Show  func(S) Value
	Parse func(Value) (S, error)
}

var hashSeed = maphash.MakeSeed()

func hashOf[T comparable](x T) uint64 { return maphash.Comparable(hashSeed, x) }

// Model returns the model that spec defines.
func (spec Spec[S]) Model() *Model {
	isolate := spec.fillDefaults()
	spec.Methods = slices.Clone(spec.Methods)
	first := isolate(spec.Init)
	m := &Model{
		name:  spec.Name,
		init:  func() State { return first },
		equal: func(a, b State) bool { return spec.Equal(stateAs[S](a), stateAs[S](b)) },
		hash:  func(s State) uint64 { return spec.Hash(stateAs[S](s)) },
		show:  func(s State) Value { return spec.Show(stateAs[S](s)) },
		parse: func(v Value) (State, error) { return spec.Parse(v) },
	}
	apply := func(run transition[S], op Op) applyFunc {
		return func(s State) (State, Value, bool) {
			next, result, ok := run.one(isolate(stateAs[S](s)))
			return next, result, ok && (op.Pending || result == op.Result)
		}
	}
	chooses := slices.ContainsFunc(spec.Methods, func(m Method[S]) bool { return m.chooses })
	if chooses {
		apply = spec.overSets(m, isolate)
	}
	m.bind = func(op Op) (Step, error) {
		method, err := spec.method(op)
		if err != nil {
			return Step{}, err
		}
		run, err := method.bind(op)
		if err != nil {
			return Step{}, fmt.Errorf("%s: %w", op.Name, err)
		}
		// Even a read narrows the set of states that a nondeterministic model may be in.
		return Step{ReadOnly: !chooses && method.readOnly != nil && method.readOnly(op), Apply: apply(run, op)}, nil
	}
	for _, method := range spec.Methods {
		m.signatures = append(m.signatures, method.signature)
	}
	if spec.Key != nil {
		m.partition = spec.partition
	}
	return m
}

type applyFunc = func(State) (State, Value, bool)

// builtin is Model for this package's own specifications.
func (spec Spec[S]) builtin() *Model {
	m := spec.Model()
	m.builtin = true
	return m
}

// stateAs allows for a nil state, which is what a nil interface S is stored as.
func stateAs[S any](s State) S {
	if s == nil {
		var zero S
		return zero
	}
	return s.(S)
}

// fillDefaults sets the functions that the user left out. It returns the
// function that shields a state from a method that might change it.
func (spec *Spec[S]) fillDefaults() (isolate func(S) S) {
	isolate = func(s S) S { return s }
	hash := func(S) uint64 { return 0 }
	switch {
	case spec.Equal != nil:
	case isFlat(reflect.TypeFor[S]()):
		spec.Equal = func(a, b S) bool { return any(a) == any(b) }
		hash = func(s S) uint64 { return hashOf(any(s)) }
	default:
		spec.Equal = func(a, b S) bool { return reflect.DeepEqual(a, b) }
		hash = func(s S) uint64 { return hashOf(Of(s)) }
		isolate = deepCopy[S]
	}
	if spec.Hash == nil {
		spec.Hash = hash
	}
	if spec.Show == nil {
		spec.Show = Of[S]
	}
	if spec.Parse == nil {
		spec.Parse = As[S]
	}
	if spec.Name == "" {
		spec.Name = "custom"
	}
	return isolate
}

func (spec *Spec[S]) method(op Op) (*Method[S], error) {
	i := slices.IndexFunc(spec.Methods, func(m Method[S]) bool { return m.signature.Name == op.Name })
	if i < 0 {
		i = slices.IndexFunc(spec.Methods, func(m Method[S]) bool { return strings.EqualFold(m.signature.Name, op.Name) })
	}
	if i < 0 {
		var names []string
		for _, method := range spec.Methods {
			names = append(names, method.signature.Name)
		}
		return nil, fmt.Errorf("the %s model has no operation %.60q; it has %s", spec.Name, op.Name, strings.Join(names, ", "))
	}
	if want := spec.Methods[i].signature.Args; len(op.Args) != want {
		noun := "arguments"
		if want == 1 {
			noun = "argument"
		}
		return nil, fmt.Errorf("%s takes %d %s, not %d", op.Name, want, noun, len(op.Args))
	}
	return &spec.Methods[i], nil
}

func (spec *Spec[S]) partition(n int, op func(int) Op) ([][]int, error) {
	var groups [][]int
	groupOf := map[Value]int{}
	for i := range n {
		key := spec.Key(op(i))
		g, seen := groupOf[key]
		if !seen {
			g = len(groups)
			groupOf[key] = g
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], i)
	}
	return groups, nil
}

// unless returns a partition function that keeps everything together if any
// operation spans the keys.
func unless(spans func(Op) bool, split partitionFunc) partitionFunc {
	return func(n int, op func(int) Op) ([][]int, error) {
		for i := range n {
			if spans(op(i)) {
				return together(n, op)
			}
		}
		return split(n, op)
	}
}
