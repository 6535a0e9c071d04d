// Package scenario turns a subject's methods into things to run.
//
// A scenario is a list of calls in three phases: a prefix on the main thread,
// then several threads at once, then a suffix on the main thread.
package scenario

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/linpoint/linpoint/models"
)

// A Scenario holds its calls in one list: the prefix, each thread's calls in
// turn, and the suffix. An operation is known by its index in that list.
type Scenario struct {
	Calls []Call
	// bounds are the ends of the prefix and of each thread.
	bounds []int
}

// New returns the scenario made of the given phases.
func New(prefix []Call, threads [][]Call, suffix []Call) *Scenario {
	s := &Scenario{Calls: append([]Call(nil), prefix...), bounds: []int{len(prefix)}}
	for _, calls := range threads {
		s.Calls = append(s.Calls, calls...)
		s.bounds = append(s.bounds, len(s.Calls))
	}
	s.Calls = append(s.Calls, suffix...)
	return s
}

// Phases returns copies of what s was made from.
func (s *Scenario) Phases() (prefix []Call, threads [][]Call, suffix []Call) {
	for id := 1; id <= s.Threads(); id++ {
		threads = append(threads, slices.Clone(s.In(s.Thread(id))))
	}
	return slices.Clone(s.In(s.Prefix())), threads, slices.Clone(s.In(s.Suffix()))
}

// A Span is the calls from First up to, and not including, End.
type Span struct{ First, End int }

// Len returns the number of calls in the span.
func (s Span) Len() int { return s.End - s.First }

// Threads returns the number of threads. They are numbered from 1.
func (s *Scenario) Threads() int { return len(s.bounds) - 1 }

// Prefix returns the calls made before the threads start.
func (s *Scenario) Prefix() Span { return Span{0, s.bounds[0]} }

// Thread returns the calls of one thread.
func (s *Scenario) Thread(id int) Span { return Span{s.bounds[id-1], s.bounds[id]} }

// Parallel returns the calls of all the threads.
func (s *Scenario) Parallel() Span { return Span{s.bounds[0], s.bounds[s.Threads()]} }

// Suffix returns the calls made after the threads finish.
func (s *Scenario) Suffix() Span { return Span{s.bounds[s.Threads()], len(s.Calls)} }

// In returns the calls of a span.
func (s *Scenario) In(span Span) []Call { return s.Calls[span.First:span.End] }

// ThreadOf returns the thread that makes a call, or 0 for the main thread.
func (s *Scenario) ThreadOf(op int) int {
	for id, end := range s.bounds {
		if op < end {
			return id
		}
	}
	return 0
}

// Key returns a text that only scenarios with the same calls in the same places have.
func (s *Scenario) Key() string {
	key := fmt.Append(nil, s.bounds)
	for _, c := range s.Calls {
		key = fmt.Append(key, c.Method.Name, c.Draws)
	}
	return string(key)
}

// A Call is a method with its arguments.
type Call struct {
	Method *Method
	// Draws are the numbers from which the arguments are made.
	Draws []uint64
	Args  []models.Value
	// in holds a place for the receiver, then the arguments.
	in     []reflect.Value
	bound  func(subject any) models.Value // of a typed operation
	direct directCall
}

// Op returns the call as reports show it, without a result.
func (c *Call) Op() models.Op { return models.Op{Name: c.Method.Name, Args: c.Args} }

// An Instance is one instance of the subject, with the pointers that it is to be given.
// Equal draws give it the same pointer, so that pointers can be keys.
type Instance struct {
	Subject  reflect.Value
	pointers map[pointerKey]reflect.Value
}

type pointerKey struct {
	typ  reflect.Type
	draw uint64
}

// Instance returns a new subject as an instance for the calls of s.
func (s *Scenario) Instance(subject reflect.Value) Instance {
	in := Instance{Subject: subject}
	for k := range s.Calls {
		c := &s.Calls[k]
		for i := range c.Method.params {
			p := &c.Method.params[i]
			if !p.mutable || p.typ.Kind() != reflect.Pointer {
				continue
			}
			if in.pointers == nil {
				in.pointers = map[pointerKey]reflect.Value{}
			}
			in.pointers[pointerKey{p.typ, c.Draws[i]}] = p.argument(c.Draws[i])
		}
	}
	return in
}

// Invoke makes the call. Any other argument that the subject could change is made anew.
func (c *Call) Invoke(on Instance) models.Value {
	m := c.Method
	if c.direct != nil {
		return c.direct(on.Subject.UnsafePointer())
	}
	if c.bound != nil && !slices.ContainsFunc(m.params, func(p Source) bool { return p.mutable }) {
		return c.bound(on.Subject.Interface())
	}
	var buffer [8]reflect.Value
	in := append(buffer[:0], c.in...)
	in[0] = on.Subject
	for i := range m.params {
		if p := &m.params[i]; p.mutable && p.typ.Kind() == reflect.Pointer {
			in[i+1] = on.pointers[pointerKey{p.typ, c.Draws[i]}]
		} else if p.mutable {
			in[i+1] = p.argument(c.Draws[i])
		}
	}
	if m.typed != nil {
		return m.typed(slices.Clone(in[1:]))(on.Subject.Interface())
	} else if m.function.IsValid() {
		return m.result(m.function.Call(in))
	}
	return m.result(on.Subject.Method(m.index).Call(in[1:]))
}
