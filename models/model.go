// Package models says what is legal sequentially.
//
// A model is the specification of a data structure used by one thread: a first
// state, and for each operation the result that it gives and the state that it
// leaves. [Stack], [Queue] and the rest are built in. Write your own as a
// [Spec], or bring one from Porcupine with [FromPorcupine].
package models

import (
	"fmt"
	"slices"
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
	// Where the model has no one result to give, it repeats the operation's. It
	// leaves the given state as it was.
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

// A Model is a sequential specification. It is immutable, and a check may use
// it from several goroutines at once.
type Model struct {
	name       string
	builtin    bool
	unready    error // why it cannot be used without an initial state
	signatures []Signature
	init       func() State
	bind       func(Op) (Step, error)
	equal      func(a, b State) bool
	hash       func(State) uint64
	show       func(State) Value
	describe   func(Op) string // nil for Op.String
	parse      func(Value) (State, error)
	partition  partitionFunc // nil for one partition
}

type partitionFunc func(n int, op func(int) Op) ([][]int, error)

// Name returns the model's name.
func (m *Model) Name() string { return m.name }

// Builtin reports whether m is one of this package's models, whatever its first
// state, and not merely named like one.
func (m *Model) Builtin() bool { return m.builtin }

// Describe returns op as a person would read it.
func (m *Model) Describe(op Op) string {
	if m.describe != nil {
		return m.describe(op)
	}
	givesNothing := func(s Signature) bool { return s.Results == 0 && strings.EqualFold(s.Name, op.Name) }
	if op.Result.IsNull() && slices.ContainsFunc(m.signatures, givesNothing) {
		return op.Call()
	}
	return op.String()
}

// Signatures lists the model's operations. A model from Porcupine lists none.
func (m *Model) Signatures() []Signature { return append([]Signature(nil), m.signatures...) }

// Init returns the first state.
func (m *Model) Init() State { return m.init() }

// Bind prepares op, or says why the model has no such operation. The case of its
// name does not matter.
func (m *Model) Bind(op Op) (Step, error) {
	if m.unready != nil {
		return Step{}, m.unready
	}
	return m.bind(op)
}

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
	started.init, started.unready = func() State { return state }, nil
	return &started, nil
}

// Partition splits the operations op(0) to op(n-1), all of which [Model.Bind]
// accepts, into groups that cannot affect one another, by what they are
// and not by where they stand. Each group is a list of
// indexes, and can be checked alone from the first state.
func (m *Model) Partition(n int, op func(int) Op) ([][]int, error) {
	if m.partition != nil {
		return m.partition(n, op)
	}
	return together(n, op)
}

func together(n int, _ func(int) Op) ([][]int, error) {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return [][]int{all}, nil
}
