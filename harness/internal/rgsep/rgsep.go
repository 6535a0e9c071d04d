// Package rgsep checks a controlled execution against RGSep annotations
// (Vafeiadis, "Modular fine-grained concurrency verification"), on the real heap
// and after every step. docs/annotations.md gives the rules.
package rgsep

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/models"
)

// A Checker checks the executions of one subject, one after another. It is their
// execution.Observer.
type Checker struct {
	Recorder
	program    *solve.Program
	assertions map[string][]*solve.Clause
	coverage   []Count
	counts     map[*syntax.Decl]*Count // into coverage
	machine    solve.Machine

	proof      bool // see isProof
	abstract   bool // there is a model, so the marks give a course
	initialAbs heap.Term
	terms      map[models.Value]heap.Term
	fields     map[string]bool // every field that the heap is known to have
	unseen     *sched.Site
	allFields  bool
	spelt      bool // every field that the annotations name is among fields
	walk       walk
}

// Load reads and compiles annotation files for a subject whose instances have
// the given type. The model may be nil.
func Load(fsys fs.FS, names []string, libraries []syntax.Library, subject reflect.Type, methods []string, model *models.Model) (*Proof, error) {
	decls, err := syntax.Read(fsys, names, libraries)
	if err != nil {
		return nil, err
	}
	root := subject
	if root.Kind() == reflect.Pointer {
		root = root.Elem()
	}
	layout := heap.LayoutOf(root)
	if !layout.IsStruct() {
		return nil, fmt.Errorf("annotations describe the fields of a struct, and %v has none that can be read", subject)
	}
	program, err := solve.Compile(decls, layout.Fields)
	switch {
	case err != nil:
		return nil, err
	case !isProof(program) && (program.Temporal == nil || len(program.Regions) > 1 || program.Actions != nil || program.Assertions != nil):
		return nil, fmt.Errorf("%s: there is no invariant, so nothing says what the shared state is", strings.Join(names, ", "))
	case program.Abstract != nil && model == nil:
		return nil, program.Abstract.Errorf("the abstract state comes from a model, so give one with harness.Model")
	}

	return &Proof{decls, root, model}, checkMethods(program.Actions, methods)
}

// isProof reports whether a program says what the shared state is. If not, it has only temporal
// invariants, and the rules of RGSep are not checked.
func isProof(p *solve.Program) bool {
	return slices.ContainsFunc(p.Regions, func(r *solve.Region) bool { return !r.MadeAtRunTime() && r.Invariants != nil })
}

// IsTemporal reports whether there are temporal invariants.
func (c *Checker) IsTemporal() bool { return c.program.Temporal != nil }

// IsProof reports whether there is more to the annotations than temporal invariants. Those alone
// only sharpen the memory judge, whose verdict stands even if they could not be checked.
func (c *Checker) IsProof() bool { return c.proof }

// A Proof is annotations that are known to compile for a subject.
type Proof struct {
	decls []*syntax.Decl
	root  reflect.Type
	model *models.Model
}

// NewChecker returns a checker, which shares nothing with others.
func (p *Proof) NewChecker() *Checker {
	program, _ := solve.Compile(p.decls, heap.LayoutOf(p.root).Fields) // it has compiled before
	c := &Checker{
		program: program, assertions: map[string][]*solve.Clause{}, counts: map[*syntax.Decl]*Count{},
		terms: map[models.Value]heap.Term{}, fields: map[string]bool{}, proof: isProof(program),
	}
	c.machine.Heap, c.walk.Checker, c.asserts = &c.heap, c, c.proof
	c.abstract = p.model != nil && (c.proof || program.Abstract != nil)
	c.walk.fixed, c.walk.accept = program.Fixed(), c.walk.perform
	c.allFields, c.heap.Members = heap.FieldNames(p.root, c.fields), c.fields
	if p.model != nil {
		c.initialAbs = c.term(p.model.Show(p.model.Init()))
	}
	var counted []*syntax.Decl
	for _, region := range program.Regions {
		if region.MadeAtRunTime() {
			counted = append(counted, region.Decl)
		}
	}
	for _, clause := range slices.Concat(program.Actions, program.Assertions, program.Temporal) {
		if counted = append(counted, clause.Decl); clause.Keyword == syntax.At {
			c.assertions[clause.Name] = append(c.assertions[clause.Name], clause)
		}
	}
	c.coverage = make([]Count, len(counted))
	for i, d := range counted {
		c.coverage[i] = Count{Name: string(d.Keyword) + " " + cmp.Or(d.Name, "invariant"), Where: d.String()}
		c.counts[d] = &c.coverage[i]
	}
	return c
}

func checkMethods(actions []*solve.Clause, methods []string) error {
	for _, action := range actions {
		for _, by := range action.By {
			if !containsFold(methods, by) {
				return action.Errorf("the subject has no method %s; it has %s", by, strings.Join(methods, ", "))
			}
		}
	}
	return nil
}

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(n string) bool { return strings.EqualFold(n, name) })
}

// term converts a value, and remembers the most recent ones.
func (c *Checker) term(v models.Value) heap.Term {
	t, ok := c.terms[v]
	if !ok {
		if len(c.terms) > 4096 {
			clear(c.terms)
		}
		t = heap.FromValue(v)
		t.MemberNames(c.fields)
		c.terms[v] = t
	}
	return t
}

// ErrTooLong is returned for an execution that was too long to record whole.
var ErrTooLong = errors.New("an execution had too many steps or cells for its annotations to be checked")

// A Count says how often an action, an assertion, a lock or a region made at run time was put to the test.
type Count struct {
	Name, Where string
	// Times counts the steps that were the action, reached the assertion, released the lock or
	// made the region. For a temporal invariant, it counts the executions in which its since held.
	Times int
	// Disturbed counts the times that another thread changed the shared state
	// while the assertion stood.
	Disturbed int
}

// TakeCoverage returns the counts since it was last called, in the order of the files.
func (c *Checker) TakeCoverage() []Count {
	counts := slices.Clone(c.coverage)
	for i := range c.coverage {
		c.coverage[i].Times, c.coverage[i].Disturbed = 0, 0
	}
	return counts
}

// Misspelt returns an error if the annotations name a field that no cell has had. A
// formula with one is merely false, which under a negation would go unseen. It is certain
// unless the heap has interfaces, which might yet hold such a cell.
func (c *Checker) Misspelt() (certain bool, err error) { return c.allFields, c.unknownField() }

// Unseen returns the line of a write that the annotations could not see, or nil.
func (c *Checker) Unseen() *sched.Site { return c.unseen }

func (c *Checker) noteUnseen() {
	for i := 0; i < len(c.steps) && c.unseen == nil && c.proof; i++ {
		if s := &c.steps[i]; s.Kind == sched.Store && c.heap.Hides(s.Addr) && !c.heap.Book().Took(s.Instant) {
			c.unseen = s.Site
		}
	}
}

func (c *Checker) unknownField() error {
	for _, name := range slices.Sorted(maps.Keys(c.program.Fields)) {
		if !c.fields[name] {
			known := slices.DeleteFunc(slices.Sorted(maps.Keys(c.fields)), func(f string) bool { return f == "" })
			return c.program.Fields[name].Errorf("no cell has a field %s; the fields are %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// noteFields learns the fields of the cells that this execution met.
func (c *Checker) noteFields() {
	if c.spelt = c.spelt || !c.unknownFields(); !c.spelt {
		for _, cell := range c.heap.Cells {
			for _, name := range cell.Layout.Fields {
				c.fields[name] = true
			}
		}
	}
}

func (c *Checker) unknownFields() bool {
	for name := range c.program.Fields {
		if !c.fields[name] {
			return true
		}
	}
	return false
}
