package harness

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/models"
)

// Op0 adds an operation that is given as a function of the subject, and is called without
// reflection. Once there is one, only the methods that [Methods] names are called as well. An
// operation that gives nothing returns [models.None].
func Op0[T, R any](name string, f func(T) R) Option {
	return typed[T, R](name, nil, func([]reflect.Value) func(T) R { return f })
}

// Op1 is [Op0] for an operation that takes an argument.
func Op1[T, A, R any](name string, f func(T, A) R) Option {
	return typed[T](name, []reflect.Type{reflect.TypeFor[A]()}, func(args []reflect.Value) func(T) R {
		a, _ := reflect.TypeAssert[A](args[0]) // it fails only for a nil interface
		return func(subject T) R { return f(subject, a) }
	})
}

// Op2 is [Op0] for an operation that takes two arguments.
func Op2[T, A, B, R any](name string, f func(T, A, B) R) Option {
	return typed[T](name, []reflect.Type{reflect.TypeFor[A](), reflect.TypeFor[B]()}, func(args []reflect.Value) func(T) R {
		a, _ := reflect.TypeAssert[A](args[0])
		b, _ := reflect.TypeAssert[B](args[1])
		return func(subject T) R { return f(subject, a, b) }
	})
}

func typed[T, R any](name string, params []reflect.Type, bind func([]reflect.Value) func(T) R) Option {
	op := scenario.Typed{Name: name, Subject: reflect.TypeFor[T](), Result: reflect.TypeFor[R](), Params: params}
	op.Bind = func(args []reflect.Value) func(any) models.Value {
		call := bind(args)
		return func(subject any) models.Value { return models.Of(call(subject.(T))) }
	}
	return Option{func(c *config) { c.methods.Typed = append(c.methods.Typed, op) }}
}

// OneThread says that only one thread at a time may call these methods, as with the producer
// of a single-producer queue. Each use of it makes a role of its own.
func OneThread(methods ...string) Option {
	return Option{func(c *config) { c.methods.Roles = append(c.methods.Roles, methods) }}
}

// Blocking says that these methods wait until they can go on: for as long as the [Model]'s
// operation would block, or would do nothing and give null or false. Scenarios are then made so
// that every wait must end, and one that does not is a deadlock.
func Blocking(methods ...string) Option {
	return Option{func(c *config) { c.methods.Blocking = append(c.methods.Blocking, methods...) }}
}

// NonBlocking says that no thread of the subject ever waits for another. Exploration then fails
// with [NotLockFree] if a thread cannot finish while the others are suspended. That is a test of
// obstruction-freedom, which lock-freedom needs.
func NonBlocking() Option { return Option{func(c *config) { c.nonBlocking = true }} }

// Invariant gives a check of the subject, which is made at the end of each execution. An error
// is a failure of kind [Annotation].
func Invariant[T any](check func(T) error) Option {
	return Option{func(c *config) {
		c.invariantOf, c.invariant = reflect.TypeFor[T](), func(subject reflect.Value) error { return check(subject.Interface().(T)) }
	}}
}

// A Call is a method, or an operation, with its arguments. They are passed as they are, so the
// subject must not change them.
type Call struct {
	Method string
	Args   []any
}

// Do returns a Call.
func Do(method string, args ...any) Call { return Call{method, args} }

// A Scenario is calls on the main thread, then on several threads at once, then on the main
// thread again.
type Scenario struct {
	Before  []Call
	Threads [][]Call
	After   []Call
}

// Scenarios gives the scenarios to run, in place of generated ones. Exploration exhausts them if
// it can, and then stops.
func Scenarios(scenarios ...Scenario) Option {
	return Option{func(c *config) {
		c.require(len(scenarios) > 0, "harness.Scenarios needs at least one scenario")
		c.fixed = scenarios
	}}
}

func (s Scenario) build(methods []*scenario.Method) (*scenario.Scenario, error) {
	var phases [][]scenario.Call
	for p, phase := range slices.Concat([][]Call{s.Before, s.After}, s.Threads) {
		if len(phase) == 0 && p >= 2 || len(s.Threads) == 0 || len(s.Threads) > sched.MaxThreads {
			return nil, fmt.Errorf("a scenario has from 1 to %d threads, each with at least one call", sched.MaxThreads)
		}
		phases = append(phases, nil)
		for _, c := range phase {
			i := slices.IndexFunc(methods, func(m *scenario.Method) bool { return m.Name == c.Method })
			if i < 0 {
				return nil, fmt.Errorf("a scenario calls %s, which is not among the methods to be called", c.Method)
			}
			call, err := methods[i].CallWith(c.Args)
			if err != nil {
				return nil, err
			}
			phases[p] = append(phases[p], call)
		}
	}
	return scenario.New(phases[0], phases[2:], phases[1]), nil
}

// selectFixed has only those methods looked at that fixed scenarios call.
func (c *config) selectFixed() {
	if c.fixed == nil || c.methods.Names != nil || c.methods.Typed != nil {
		return
	}
	for _, s := range c.fixed {
		for _, call := range slices.Concat(s.Before, slices.Concat(s.Threads...), s.After) {
			c.methods.Names = append(c.methods.Names, call.Method)
		}
	}
}
