package scenario

import (
	"errors"
	"fmt"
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
	params   []Source
	outs     []reflect.Type
	sights   []sight               // by result
	given    map[reflect.Type]bool // the types of the subject's arguments
	hid      atomic.Bool           // a varying result has been hidden
	folded   bool                  // a last result that says "found" or "failed" is folded into the first
}

// Config says which methods to call, and how.
type Config struct {
	Names   []string // nil for all
	Sources map[reflect.Type]Source
	Model   *models.Model // may be nil
	Aliases map[string]string
}

// Methods returns the methods of t that config selects.
func Methods(t reflect.Type, config Config) ([]*Method, error) {
	names, err := selectNames(t, config)
	if err != nil {
		return nil, err
	}
	var methods []*Method
	var errs []error
	for _, name := range names {
		m, err := newMethod(t, name, config.Sources)
		if err == nil && config.Model != nil {
			err = m.matchTo(config.Model, config.Aliases[name])
		}
		methods, errs = append(methods, m), append(errs, err)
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
	if t.Kind() != reflect.Interface && len(Names(reflect.PointerTo(t))) > len(all) {
		return nil, fmt.Errorf("%v has methods with pointer receivers: make the constructor return a *%v", t, t)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%v has no exported methods to call", t)
	}
	mentioned := slices.Clone(config.Names)
	for name := range config.Aliases {
		mentioned = append(mentioned, name)
	}
	for _, name := range mentioned {
		if !slices.Contains(all, name) {
			return nil, fmt.Errorf("%v has no method %q; it has %s", t, name, strings.Join(all, ", "))
		}
	}
	if config.Names == nil {
		return all, nil
	}
	return slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(config.Names, name) }), nil
}

func newMethod(t reflect.Type, name string, sources map[reflect.Type]Source) (*Method, error) {
	method, _ := t.MethodByName(name)
	m := &Method{Name: name, Op: name, function: method.Func, index: method.Index, outs: slices.Collect(method.Type.Outs())}
	ins := slices.Collect(method.Type.Ins())
	if t.Kind() != reflect.Interface {
		ins = ins[1:]
	}
	if method.Type.IsVariadic() { // it is given one item
		ins[len(ins)-1] = ins[len(ins)-1].Elem()
	}
	for i, in := range ins {
		source, ok := sourceFor(in, sources, 0)
		if !ok {
			return nil, fmt.Errorf("method %s: cannot generate argument %d, of type %v: "+
				"supply it with harness.Values or harness.Generator, or leave the method out with harness.Methods", name, i+1, in)
		}
		m.params = append(m.params, source)
	}
	return m, nil
}

// Call returns the call of m whose arguments are made from the draws.
func (m *Method) Call(draws ...uint64) Call {
	c := Call{Method: m, Draws: draws, in: make([]reflect.Value, 1, 1+len(draws))}
	for i, p := range m.params {
		arg := p.value(draws[i])
		c.in, c.Args = append(c.in, arg), append(c.Args, models.Of(arg))
	}
	return c
}
