package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/linpoint/linpoint/models"
)

// A Method is an exported method of the subject.
type Method struct {
	Name string
	// Op is the model's name for it.
	Op string

	function reflect.Value // takes the receiver first; invalid for an interface's method
	index    int
	typed    func(args []reflect.Value) func(subject any) models.Value // nil for a method
	// role, if not 0, numbers a set of methods that only one thread may call.
	role     int
	blocks   bool
	params   []Source
	outs     []reflect.Type
	sights   []sight               // by result
	given    map[reflect.Type]bool // the types of the subject's arguments
	hid      atomic.Bool           // a varying result has been hidden
	succeeds bool                  // it blocks where the model gives false, and otherwise stands for true
	folded   bool                  // a last result that says "found" or "failed" is folded into the first
}

// Config says which methods to call, and how.
type Config struct {
	Names    []string // nil for all
	Sources  map[reflect.Type]Source
	Model    *models.Model // may be nil
	Aliases  map[string]string
	Typed    []Typed
	Roles    [][]string
	Blocking []string
}

// A Typed is an operation that is given as a function, and is called without reflection.
type Typed struct {
	Name            string
	Subject, Result reflect.Type
	Params          []reflect.Type
	Bind            func(args []reflect.Value) func(subject any) models.Value
}

// Methods returns the methods of t that config selects, and its typed operations.
func Methods(t reflect.Type, config Config) ([]*Method, error) {
	names, err := selectNames(t, config)
	if err != nil {
		return nil, err
	}
	var methods []*Method
	var errs []error
	for _, name := range names {
		m, ins := newMethod(t, name)
		methods, errs = append(methods, m), append(errs, m.complete(ins, config))
	}
	for _, op := range config.Typed {
		m := &Method{Name: op.Name, Op: op.Name, typed: op.Bind}
		if op.Result.Size() > 0 {
			m.outs = []reflect.Type{op.Result}
		}
		if op.Subject != t || slices.Contains(names, op.Name) {
			errs = append(errs, fmt.Errorf("operation %s must take a %v first, and have a name of its own", op.Name, t))
		}
		names, methods, errs = append(names, op.Name), append(methods, m), append(errs, m.complete(op.Params, config))
	}
	for _, name := range slices.Concat(slices.Concat(config.Roles...), config.Blocking, slices.Sorted(maps.Keys(config.Aliases))) {
		if !slices.Contains(names, name) {
			errs = append(errs, fmt.Errorf("%s is not among the methods to be called, which are %s", name, strings.Join(names, ", ")))
		}
	}
	if len(config.Blocking) > 0 && (config.Model == nil || len(config.Model.Signatures()) == 0) {
		errs = append(errs, errors.New("harness.Blocking needs a harness.Model that says when an operation must wait"))
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	setSights(methods)
	return methods, nil
}

// Names returns the names of t's exported methods.
func Names(t reflect.Type) []string {
	var names []string
	for m := range t.Methods() {
		if m.IsExported() {
			names = append(names, m.Name)
		}
	}
	return names
}

func selectNames(t reflect.Type, config Config) ([]string, error) {
	all := Names(t)
	if len(config.Typed) > 0 && config.Names == nil {
		return nil, nil
	}
	if t.Kind() != reflect.Interface && len(Names(reflect.PointerTo(t))) > len(all) {
		return nil, fmt.Errorf("%v has methods with pointer receivers: make the constructor return a *%v", t, t)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%v has no exported methods to call", t)
	}
	for _, name := range config.Names {
		if !slices.Contains(all, name) {
			return nil, fmt.Errorf("%v has no method %q; it has %s", t, name, strings.Join(all, ", "))
		}
	}
	if config.Names == nil {
		return all, nil
	}
	return slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(config.Names, name) }), nil
}

// newMethod returns a method, and the types of its parameters.
func newMethod(t reflect.Type, name string) (*Method, []reflect.Type) {
	method, _ := t.MethodByName(name)
	m := &Method{Name: name, Op: name, function: method.Func, index: method.Index, outs: slices.Collect(method.Type.Outs())}
	ins := slices.Collect(method.Type.Ins())
	if t.Kind() != reflect.Interface {
		ins = ins[1:]
	}
	if method.Type.IsVariadic() { // it is given one item
		ins[len(ins)-1] = ins[len(ins)-1].Elem()
	}
	return m, ins
}

func (m *Method) complete(ins []reflect.Type, config Config) error {
	for i, in := range ins {
		source, ok := sourceFor(in, config.Sources, 0)
		if !ok {
			return fmt.Errorf("method %s: cannot generate argument %d, of type %v: "+
				"supply it with harness.Values or harness.Generator, or leave the method out with harness.Methods", m.Name, i+1, in)
		}
		m.params = append(m.params, source)
	}
	m.role = 1 + slices.IndexFunc(config.Roles, func(role []string) bool { return slices.Contains(role, m.Name) })
	if m.blocks = slices.Contains(config.Blocking, m.Name); config.Model == nil {
		return nil
	}
	return m.matchTo(config.Model, config.Aliases[m.Name])
}

// Arity returns the number of m's arguments.
func (m *Method) Arity() int { return len(m.params) }

// Simpler returns a few draws for m's i'th argument that are simpler than the given one.
func (m *Method) Simpler(i int, draw uint64) (draws []uint64) {
	const most = 32
	p := &m.params[i]
	switch {
	case draw >= firstLiteral:
	case p.choices > 0:
		for d := range min(draw, most) {
			draws = append(draws, d)
		}
	default: // keys start at 1, which reads better than 0, and is less often special
		for d := uint64(1); d < min(draw, 4) || draw == 0 && d == 1; d++ {
			draws = append(draws, d)
		}
	}
	return draws
}

// Others returns a few other draws for m's i'th argument.
func (m *Method) Others(i int, draw uint64) []uint64 {
	if draw >= firstLiteral {
		return nil
	}
	return slices.DeleteFunc(m.Simpler(i, cmp.Or(m.params[i].choices, 3)), func(d uint64) bool { return d == draw })
}

// Call returns the call of m whose arguments are made from the draws.
func (m *Method) Call(draws ...uint64) Call {
	c := Call{Method: m, Draws: draws, in: make([]reflect.Value, 1, 1+len(draws))}
	for i := range m.params {
		arg := m.params[i].argument(draws[i])
		c.in, c.Args = append(c.in, arg), append(c.Args, models.Of(arg))
	}
	if m.typed != nil {
		c.bound = m.typed(c.in[1:])
	} else {
		c.direct = m.direct(c.in[1:])
	}
	return c
}

// CallWith returns the call of m with the given arguments. No goroutine may be using m.
func (m *Method) CallWith(args []any) (Call, error) {
	if len(args) != len(m.params) {
		return Call{}, fmt.Errorf("%s takes %d arguments, not %d", m.Name, len(m.params), len(args))
	}
	draws := make([]uint64, len(args))
	for i, arg := range args {
		p, v := &m.params[i], reflect.ValueOf(arg)
		literal := reflect.New(p.typ).Elem()
		switch {
		case arg == nil && !isScalar(p.typ):
		case arg != nil && v.Type().AssignableTo(p.typ):
			literal.Set(v)
		case arg != nil && isScalar(p.typ) && v.CanConvert(p.typ) && models.Of(v.Convert(p.typ)) == models.Of(v):
			literal.Set(v.Convert(p.typ))
		default:
			return Call{}, fmt.Errorf("argument %d of %s is a %v, and %#v is not", i+1, m.Name, p.typ, arg)
		}
		draws[i], p.literals = firstLiteral+uint64(len(p.literals)), append(p.literals, literal)
	}
	return m.Call(draws...), nil
}
