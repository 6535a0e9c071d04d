package models

import (
	"cmp"
	"fmt"
	"reflect"
)

// A Method is one operation of a [Spec]: a function from a state and arguments
// to the next state and the result. Arguments are converted with [As], and the
// result with [Of].
type Method[S any] struct {
	signature Signature
	bind      func(Op) (transition[S], error)
	readOnly  func(Op) bool
	chooses   bool
}

// A transition is a method with its arguments. It has one outcome, which is not ok
// if the method would block, or else many.
type transition[S any] struct {
	one  func(S) (next S, result Value, ok bool)
	many func(S) []Outcome[S]
}

// None is the result type of a method that gives nothing.
type None struct{}

// Method0 returns a method that takes no arguments.
func Method0[S, R any](name string, f func(S) (S, R)) Method[S] {
	return newMethod(name, 0, func([]Value) (func(S) (S, R), error) { return f, nil })
}

// Method1 returns a method that takes one argument.
func Method1[S, A, R any](name string, f func(S, A) (S, R)) Method[S] {
	return newMethod(name, 1, func(args []Value) (func(S) (S, R), error) {
		a, err := argument[A](args, 0)
		return func(s S) (S, R) { return f(s, a) }, err
	})
}

// Method2 returns a method that takes two arguments.
func Method2[S, A, B, R any](name string, f func(S, A, B) (S, R)) Method[S] {
	return newMethod(name, 2, func(args []Value) (func(S) (S, R), error) {
		a, errA := argument[A](args, 0)
		b, errB := argument[B](args, 1)
		return func(s S) (S, R) { return f(s, a, b) }, cmp.Or(errA, errB)
	})
}

// MethodN returns a method that takes n arguments, as they are.
func MethodN[S, R any](name string, n int, f func(S, []Value) (S, R)) Method[S] {
	return newMethod(name, n, func(args []Value) (func(S) (S, R), error) {
		return func(s S) (S, R) { return f(s, args) }, nil
	})
}

// ReadOnly returns m with a promise that it never changes the state, which
// spares the search from branching on it.
func (m Method[S]) ReadOnly() Method[S] {
	m.readOnly = func(Op) bool { return true }
	return m
}

// When returns m with a condition: in a state that does not meet it, the operation
// blocks, and so cannot take effect.
func (m Method[S]) When(ready func(S) bool) Method[S] {
	bind := m.bind
	m.bind = func(op Op) (transition[S], error) {
		run, err := bind(op)
		return transition[S]{
			one: func(s S) (S, Value, bool) {
				if !ready(s) {
					return s, op.Result, false
				}
				return run.one(s)
			},
			many: func(s S) []Outcome[S] {
				if !ready(s) {
					return nil
				}
				return run.outcomes(s)
			},
		}, err
	}
	return m
}

// readOnlyIf promises that m changes nothing whenever it gives this result.
func (m Method[S]) readOnlyIf(result Value) Method[S] {
	m.readOnly = func(op Op) bool { return !op.Pending && op.Result == result }
	return m
}

func newMethod[S, R any](name string, arity int, bind func([]Value) (func(S) (S, R), error)) Method[S] {
	signature := Signature{Name: name, Args: arity, Results: 1}
	switch t := reflect.TypeFor[R](); {
	case t.Kind() == reflect.Struct && t.NumField() == 0:
		signature.Results = 0
	case t.Kind() == reflect.Array && t.Len() == 2:
		signature.Results = 2
	}
	return Method[S]{signature: signature, bind: func(op Op) (transition[S], error) {
		run, err := bind(op.Args)
		return transition[S]{one: func(s S) (S, Value, bool) {
			next, result := run(s)
			if signature.Results == 0 {
				return next, Value{}, true
			}
			return next, Of(result), true
		}}, err
	}}
}

func argument[A any](args []Value, i int) (A, error) {
	a, err := As[A](args[i])
	if err != nil {
		err = fmt.Errorf("argument %d: %w", i+1, err)
	}
	return a, err
}
