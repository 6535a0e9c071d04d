package harness

import (
	"fmt"
	"reflect"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Refines gives a coarse-grained abstraction of the subject: a type with the same methods, each of
// which takes effect in a few large atomic steps, as under a drop-in lock. It needs no marks.
//
// For each scenario, exploration lists all the abstraction's histories and checks that they are
// linearisable. Then every history of the subject must be among them. If either check fails and
// the subject's own history is linearisable, the failure is of kind [Annotation].
func Refines[A any](newAbstraction func() A) Option {
	abstraction := NewSubject("", newAbstraction)
	return Option{func(c *config) { c.abstraction = &abstraction }}
}

// refinable is the most operations at once in a generated scenario. With more, the abstraction's
// histories take long to list.
const refinable = 4

// addAbstraction is called once the methods have all their fixed arguments.
func (r *session) addAbstraction() error {
	if r.abstraction == nil || r.mode != Explore {
		return nil
	}
	a := &rig.Abstraction{Config: r.rigging, Methods: map[*scenario.Method]*scenario.Method{}}
	a.Config.Subject = execution.Subject{New: r.abstraction.construct}
	a.Config.Package = sched.PackageOf(reflect.TypeFor[Subject]()) // which has no marks
	a.Config.Marked, a.Config.NonBlocking, a.Config.Annotations = false, false, nil
	for _, m := range r.generator.Methods {
		var err error
		if a.Methods[m], err = m.On(r.subject.typ, r.abstraction.typ); err != nil {
			return fmt.Errorf("harness.Refines: %w", err)
		}
	}
	if r.rigging.Abstraction = a; r.ops == 0 {
		r.generator.Largest = max(refinable, r.threads)
	}
	return nil
}
