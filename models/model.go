// Package models says what is legal sequentially.
//
// A model is the specification of a data structure used by one thread: a first
// state, and for each operation the result that it gives and the state that it
// leaves. [Stack], [Queue] and the rest are built in. Write your own as a
// [Spec], or bring one from Porcupine with [FromPorcupine].
package models

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// An Op is one operation as a model sees it, without its times.
type Op struct {
	Name   string
	Args   []Value
	Result Value
	// Pending says that the operation never returned, so Result is ignored.
	Pending bool
}

// String returns the operation as a call with its result: "pop() → 3".
func (op Op) String() string {
	if op.Pending {
		return op.Call() + " → ?"
	}
	return op.Call() + " → " + op.Result.String()
}

// Call returns the operation without its result: "push(3)".
func (op Op) Call() string {
	args := make([]string, len(op.Args))
	for i, arg := range op.Args {
		args[i] = arg.String()
	}
	name := op.Name
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		name = strconv.Quote(name)
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

// A State is a state of some model. Only that model can look inside it.
type State any

// A Step is an operation made ready to be tried in many states.
type Step struct {
	// Apply returns the state after the operation, the result that the model
	// gives, and whether the operation is legal with the result that it had.
	// It leaves the given state as it was.
	Apply func(State) (next State, result Value, legal bool)
	// ReadOnly promises that the operation, with the result that it had, never
	// changes a state in which it is legal.
	ReadOnly bool
}

// A Signature describes one of a model's operations.
type Signature struct {
	Name string
	Args int
	// Results is 0 if the operation gives nothing, 2 if it gives a list of
	// two, and otherwise 1.
	Results int
}

// A Model is a sequential specification. It is immutable, and safe for
// concurrent use.
type Model struct {
	name       string
	signatures []Signature
	init       func() State
	bind       func(Op) (Step, error)
	equal      func(a, b State) bool
	hash       func(State) uint64
	show       func(State) Value
	parse      func(Value) (State, error)
	partition  func(n int, op func(int) Op) ([][]int, error) // nil for one partition
}

// Name returns the model's name.
func (m *Model) Name() string { return m.name }

// Signatures lists the model's operations. A model from Porcupine lists none.
func (m *Model) Signatures() []Signature { return append([]Signature(nil), m.signatures...) }

// Init returns the first state.
func (m *Model) Init() State { return m.init() }

// Bind prepares op, or says why the model has no such operation.
func (m *Model) Bind(op Op) (Step, error) { return m.bind(op) }

// Equal reports whether a and b are the same state.
func (m *Model) Equal(a, b State) bool { return m.equal(a, b) }

// Hash returns a number that equal states share.
func (m *Model) Hash(s State) uint64 { return m.hash(s) }

// Show returns a state as a value, in the form that [Model.WithInitial] takes.
func (m *Model) Show(s State) Value { return m.show(s) }

// WithInitial returns a model like m that starts from the given state.
func (m *Model) WithInitial(initial Value) (*Model, error) {
	state, err := m.parse(initial)
	if err != nil {
		return nil, fmt.Errorf("the initial state does not fit the %s model: %w", m.name, err)
	}
	started := *m
	started.init = func() State { return state }
	return &started, nil
}

// Partition splits the operations op(0) to op(n-1), all of which [Model.Bind]
// accepts, into groups that cannot affect one another. Each group is a list of
// indexes, and can be checked alone from the first state.
func (m *Model) Partition(n int, op func(int) Op) ([][]int, error) {
	if m.partition != nil {
		return m.partition(n, op)
	}
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return [][]int{all}, nil
}
