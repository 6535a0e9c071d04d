package harness

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/linpoint/linpoint/models"
)

// A Subject is a structure with the options that say how to test it. It is for
// programs that want results as values; tests use [Check].
type Subject struct {
	name      string
	typ       reflect.Type
	construct func() reflect.Value
	options   []Option
}

// NewSubject returns a subject. The name is only shown; if it is empty, the name
// of T is.
func NewSubject[T any](name string, newSubject func() T, options ...Option) Subject {
	t := reflect.TypeFor[T]()
	if name == "" {
		name = t.String()
	}
	return Subject{name, t, func() reflect.Value {
		instance := newSubject()
		v := reflect.ValueOf(instance)
		if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
			panic("it returned nil")
		}
		if t.Kind() == reflect.Interface {
			return v.Convert(t)
		}
		return v
	}, slices.Clone(options)}
}

// Name returns the subject's name.
func (s Subject) Name() string { return s.name }

// Model returns the subject's [Model], or nil.
func (s Subject) Model() *models.Model { return gather(s.options).model }

// Annotated reports whether the subject has [Annotations].
func (s Subject) Annotated() bool { return gather(s.options).annotations != nil }

// Expect returns the failure given by [Expect], or "" for a correct subject.
func (s Subject) Expect() Kind { return gather(s.options).expect }

// Run tests the subject in one mode, until a limit is reached, ctx ends or a
// fault is found. The options override the subject's own.
//
// An error means that the test could not be carried out: the options or the
// annotations are at fault, for instance.
func (s Subject) Run(ctx context.Context, mode Mode, options ...Option) (Result, error) {
	if mode != Stress && mode != Explore {
		return Result{}, fmt.Errorf("unknown mode %q; the modes are %s and %s", mode, Stress, Explore)
	}
	config, err := s.configure(options)
	if err != nil {
		return Result{}, err
	}
	return s.run(ctx, mode, config)
}

// concreteType returns the type of the subject's instances. If that takes an
// instance and none can be made, the first execution will say why.
func (s Subject) concreteType(patience time.Duration) reflect.Type {
	if s.typ.Kind() != reflect.Interface {
		return s.typ
	}
	found := make(chan reflect.Type, 1)
	go func() {
		t := s.typ
		defer func() {
			_ = recover()
			found <- t
		}()
		t = s.construct().Elem().Type()
	}()
	select {
	case t := <-found:
		return t
	case <-time.After(patience):
		return s.typ
	}
}
