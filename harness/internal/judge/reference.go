package judge

import (
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/models"
)

// A reference is the subject itself as a model. An instance cannot be copied or
// compared, so a state is the sequence of calls that led to it, and the result
// of a call is found by running that sequence on a new instance, once.
type reference struct {
	model      *models.Model
	newSubject func() scenario.Instance
	sandbox    *execution.Sandbox
	calls      []scenario.Call
	twins      map[twin]int // the first of each set of identical calls
	sequences  []*Sequence
	// pointsConfirmed says that confirm has been called for a wrong point.
	pointsConfirmed bool

	instance scenario.Instance
	at       *Sequence // what the instance has run
	// suspect is the sequence being run. It stays set if that panics or hangs.
	suspect atomic.Pointer[Sequence]
}

// A twin identifies a call by its draws and not its arguments, which can look
// alike as values and yet differ in Go.
type twin struct {
	method *scenario.Method
	draws  models.Value
}

// A Sequence is some calls on one thread: a node in the tree of those that have
// been run.
type Sequence struct {
	before *Sequence
	call   *scenario.Call
	result models.Value
	next   []*Sequence
}

func newReference(newSubject func() reflect.Value, sandbox *execution.Sandbox, s *scenario.Scenario) *reference {
	r := &reference{calls: s.Calls, sandbox: sandbox, twins: map[twin]int{}}
	r.newSubject = func() scenario.Instance { return s.Instance(newSubject()) }
	r.model = models.Spec[*Sequence]{
		Init:    new(Sequence),
		Methods: []models.Method[*Sequence]{models.Method1("call", r.extend)},
		Equal:   func(a, b *Sequence) bool { return a == b },
		Hash:    func(s *Sequence) uint64 { return uint64(reflect.ValueOf(s).Pointer()) },
	}.Model()
	return r
}

// op returns the i'th call of the scenario as an operation of the model.
func (r *reference) op(i int, op models.Op) models.Op {
	key := twin{r.calls[i].Method, models.Of(r.calls[i].Draws)}
	if _, seen := r.twins[key]; !seen {
		r.twins[key] = i
	}
	op.Name, op.Args = "call", []models.Value{models.Of(r.twins[key])}
	return op
}

func (r *reference) extend(s *Sequence, i int) (*Sequence, models.Value) {
	call := &r.calls[i]
	for _, next := range s.next {
		if next.call == call {
			return next, next.result
		}
	}
	next := &Sequence{before: s, call: call}
	r.suspect.Store(next)
	if r.at != s {
		r.instance = r.construct(r.sandbox)
		for _, earlier := range s.path() {
			invoke(r.sandbox, earlier.call, r.instance)
		}
	}
	next.result, r.at = invoke(r.sandbox, call, r.instance), next
	r.suspect.Store(nil)
	s.next, r.sequences = append(s.next, next), append(r.sequences, next)
	return next, next.result
}

func (r *reference) construct(sandbox *execution.Sandbox) (instance scenario.Instance) {
	sandbox.Renew()
	sandbox.Do(func() { instance = r.newSubject() })
	return instance
}

func invoke(sandbox *execution.Sandbox, call *scenario.Call, instance scenario.Instance) (result models.Value) {
	sandbox.Do(func() { result = call.Invoke(instance) })
	return result
}

func (s *Sequence) path() (path []*Sequence) {
	for ; s.before != nil; s = s.before {
		path = append(path, s)
	}
	slices.Reverse(path)
	return path
}

// Scenario returns the scenario that makes the calls of s.
func (s *Sequence) Scenario() *scenario.Scenario {
	var calls []scenario.Call
	for _, step := range s.path() {
		calls = append(calls, *step.call)
	}
	return scenario.New(calls, nil, nil)
}

// confirm runs the sequences again, many times, before a violation is believed.
// A subject whose results vary on one goroutine is no specification.
func (r *reference) confirm(timeout time.Duration) error {
	const effort = 50_000 // calls
	var stop atomic.Bool
	defer stop.Store(true)
	leaves := slices.DeleteFunc(slices.Clone(r.sequences), func(s *Sequence) bool { return len(s.next) > 0 })
	verdict := make(chan error, 1)
	sandbox := r.sandbox.Another()
	go func() {
		defer sandbox.Close()
		err := unsteady("a sequence of calls failed that had succeeded before")
		defer func() {
			_ = recover()
			verdict <- err
		}()
		var varied error
		for i, calls := 0, 0; calls < effort && varied == nil && !stop.Load(); i++ {
			path := leaves[i%len(leaves)].path()
			calls, varied = calls+len(path), r.repeat(sandbox, path)
		}
		err = varied
	}()
	select {
	case err := <-verdict:
		return err
	case <-time.After(timeout / 5): // a slow subject has been repeated enough
		return nil
	}
}

func (r *reference) repeat(sandbox *execution.Sandbox, path []*Sequence) error {
	instance := r.construct(sandbox)
	for _, s := range path {
		if result := invoke(sandbox, s.call, instance); result != s.result {
			return unsteady(fmt.Sprintf("after the same calls on a new instance, %s gave %.80v once and %.80v another time", s.call.Op().Call(), s.result, result))
		}
	}
	return nil
}

func unsteady(evidence string) error {
	return fmt.Errorf("the subject cannot be its own specification, because it is not deterministic on one goroutine: %s; "+
		"give a model with harness.Model, leave the method out with harness.Methods, or make instances share no state", evidence)
}
