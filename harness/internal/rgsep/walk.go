package rgsep

import (
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/models"
)

// A walk goes through the trace of one execution.
type walk struct {
	*Checker
	execution *execution.Execution
	course    []judge.Event // the events to come
	scenario  *scenario.Scenario
	args      []heap.Term // of each of its calls
	scratch   []heap.Term // lasts for one execution

	step          *step
	before, after solve.State
	raw           [][]heap.Term                    // the fields of after, with their ghosts unresolved
	haunted       []int                            // cells that have ghosts
	changed       []int                            // cells that the step changed
	standing      []standing                       // by thread
	fixed         []solve.Instance                 // the regions that every instance has
	disturbed     []*solve.Instance                // the regions whose cells the step changed
	accept        func(pre, post []solve.Use) bool // perform, bound once
	performed     instance                         // what perform last took, until the machine is next used
	history       history
	memo          memo
	acting        *solve.Instance // the one whose action is being looked for
}

// standing is the assertion at a thread's program point.
type standing struct {
	*point
	op int
}

// Check checks the execution that has just been observed. It returns nil if the
// annotations held, and an error if they are at fault in themselves.
func (c *Checker) Check(e *execution.Execution, j *judge.Judge) (*Violation, error) {
	w := &c.walk
	w.memo.begin(c.program, e != w.execution)
	w.execution, w.course = e, nil
	if c.abstract {
		var err error
		if w.course, err = j.Course(e); err != nil {
			return nil, err
		}
	}
	if c.program.Pooled != nil && c.heap.Book() == nil {
		return nil, c.program.Pooled.Errorf("this is about nodes, and the subject has no pool: see package structures/reclaim")
	}
	c.noteFields()
	c.noteUnseen()
	v, err := w.run()
	if v != nil {
		// A misspelt field is the likelier cause, and the clearer message.
		return v, c.unknownField()
	}
	if err == nil && c.truncated {
		err = ErrTooLong
	}
	return nil, err
}

func (w *walk) run() (*Violation, error) {
	if w.truncated && len(w.steps) == 0 {
		return nil, nil
	}
	w.start()
	if w.proof {
		if v, err := w.divide(); v != nil || err != nil {
			return v, err
		}
		if v, err := w.checkInvariants(); v != nil || err != nil {
			return v, err
		}
	}
	if v, err := w.checkTemporal(w.opening); v != nil || err != nil {
		return v, err
	}
	start := w.initial
	for i := range w.steps {
		w.step = &w.steps[i]
		next := int64(1<<63 - 1)
		if i+1 < len(w.steps) {
			next = w.steps[i+1].Instant
		} else if w.truncated {
			break // its marks cannot be told from those of later steps
		}
		w.advance(w.changes[start:w.step.changesEnd], next)
		start = w.step.changesEnd
		if v, err := w.checkStep(); v != nil || err != nil {
			return v, err
		}
	}
	return nil, nil
}

// start sets the state to the new instance, all of which is shared.
func (w *walk) start() {
	w.step, w.raw, w.haunted = nil, w.raw[:0], w.haunted[:0]
	w.before.Fields, w.changed, w.scratch = w.before.Fields[:0], w.changed[:0], w.scratch[:0]
	if s := w.execution.Scenario; s != w.scenario {
		w.scenario, w.args = s, w.args[:0]
		for _, call := range s.Calls {
			w.args = append(w.args, w.term(models.List(call.Args...)))
		}
	}
	w.after = solve.State{Fields: w.after.Fields[:0], Owners: w.after.Owners[:0], Abs: w.initialAbs, Regions: w.fixed}
	w.after.Results = slices.Repeat([]heap.Term{{Kind: heap.Undef}}, len(w.execution.Scenario.Calls))
	w.standing = append(w.standing[:0], make([]standing, w.execution.Scenario.Threads()+1)...)
	w.store(w.changes[:w.initial], solve.Shared)
}

// advance applies a step's changes, and the marks made before the time next.
func (w *walk) advance(changes []heap.Change, next int64) {
	before, after := &w.before, &w.after
	// The two states' fields differ only in the cells that the last step changed or met.
	for _, cell := range w.changed {
		before.Fields[cell] = after.Fields[cell]
	}
	before.Fields = append(before.Fields, after.Fields[len(before.Fields):]...)
	before.Owners = append(before.Owners[:0], after.Owners...)
	before.Abs, before.Results, before.Shares, before.Regions = after.Abs, after.Results, after.Shares, after.Regions
	w.changed = w.changed[:0]
	marked := false
	for ; len(w.course) > 0 && w.course[0].At < next; w.course = w.course[1:] {
		event := w.course[0]
		w.after.Abs, w.after.Results, marked = w.term(event.State), w.resolve(w.after.Results), true
		w.after.Results[event.Op] = w.term(event.Result)
	}
	owner := w.step.Thread
	if !w.proof {
		owner = solve.Shared
	}
	w.store(changes, owner)
	if marked {
		for _, cell := range w.haunted {
			w.set(cell, w.resolve(w.raw[cell]))
		}
	}
}

// store applies changes to w.after. A new cell goes to the given owner.
func (w *walk) store(changes []heap.Change, owner int) {
	for _, change := range changes {
		if change.Cell == len(w.raw) {
			w.raw, w.after.Fields, w.after.Owners = append(w.raw, nil), append(w.after.Fields, nil), append(w.after.Owners, owner)
		}
		fields := change.Fields
		w.raw[change.Cell] = fields
		if slices.ContainsFunc(fields, heap.Term.IsGhost) {
			fields = w.resolve(fields)
			if !slices.Contains(w.haunted, change.Cell) {
				w.haunted = append(w.haunted, change.Cell)
			}
		}
		w.set(change.Cell, fields)
	}
}

// resolve returns a copy of terms with the ghosts resolved.
func (w *walk) resolve(terms []heap.Term) []heap.Term {
	const most = 1 << 12
	if len(w.scratch) > most {
		w.scratch = make([]heap.Term, 0, 2*most) // the collector can then have what is no longer needed
	}
	start := len(w.scratch)
	for _, t := range terms {
		w.scratch = append(w.scratch, t.Resolve(w.after.Results))
	}
	return slices.Clip(w.scratch[start:])
}

func (w *walk) set(cell int, fields []heap.Term) {
	w.after.Fields[cell] = fields
	if w.step != nil && cell < len(w.before.Fields) && !slices.Contains(w.changed, cell) &&
		!slices.EqualFunc(w.before.Fields[cell], fields, heap.Term.Equal) {
		w.changed = append(w.changed, cell)
	}
}

// checkStep applies the rules to the step in hand.
func (w *walk) checkStep() (*Violation, error) {
	if !w.proof || w.isCleanUp(w.step) {
		return w.checkTemporal(w.step.census)
	}
	lock, v, err := w.checkLock()
	if v != nil || err != nil {
		return v, err
	}
	if v := w.checkOwnership(lock != nil); v != nil {
		return v, nil
	}
	w.findDisturbed()
	interferes := lock != nil || len(w.disturbed) > 0 || !w.before.Abs.Equal(w.after.Abs)
	if interferes {
		if v, err := w.checkGuarantee(lock); v != nil || err != nil {
			return v, err
		}
		if v, err := w.checkInvariants(); v != nil || err != nil {
			return v, err
		}
	}
	if v := w.dispose(); v != nil {
		return v, nil
	}
	for _, call := range w.step.regions {
		if v, err := w.checkRegionCall(call, w.step.Thread); v != nil || err != nil {
			return v, err
		}
		if v, err := w.checkInvariants(); v != nil || err != nil {
			return v, err
		}
		interferes = true
	}

	if v, err := w.checkTemporal(w.step.census); v != nil || err != nil {
		return v, err
	}

	// A thread moves on from its assertion with its next access or write.
	if w.step.Kind != sched.Assert || len(w.changed) > 0 || interferes || w.step.disposed != nil || w.step.Effects&sched.Returned != 0 {
		w.standing[w.step.Thread] = standing{}
	}
	// A mark can change another operation's AbsResult and nothing else.
	if interferes || &w.before.Results[0] != &w.after.Results[0] {
		if v, err := w.checkStability(); v != nil || err != nil {
			return v, err
		}
	}
	return w.checkReached()
}

func (w *walk) checkInvariants() (*Violation, error) {
	asked := w.ask(question{}, nil, nil)
	if _, held := w.memo.recall(asked); held {
		return nil, nil
	}
	for i := range w.after.Regions {
		in := &w.after.Regions[i]
		if in.Held {
			continue
		}
		for _, invariant := range in.Invariants {
			if holds, err := w.machine.Invariant(invariant, &w.after, in); err != nil {
				return nil, err
			} else if !holds {
				return w.brokenInvariant(invariant, in), nil
			}
		}
	}
	w.memo.keep(asked, nil)
	return nil, nil
}

func (w *walk) brokenInvariant(invariant *solve.Clause, in *solve.Instance) *Violation {
	if w.step == nil {
		return w.violation(invariance, invariant, "the invariant%s does not hold of a new instance", w.of(in))
	}
	return w.violation(invariance, invariant, "the invariant%s does not hold after a step of %s", w.of(in), w.actor())
}

func (w *walk) checkStability() (*Violation, error) {
	for thread, s := range w.standing {
		if s.point == nil || thread == w.step.Thread {
			continue
		}
		if broken, err := w.firstFalse(thread, s, func(c *Count) { c.Disturbed++ }); err != nil {
			return nil, err
		} else if broken != nil {
			return w.violation(stability, broken, "%s held for %s at %v, until a step of %s made it false",
				w.show(s.point), sched.ThreadName(thread), s.site, w.actor()), nil
		}
	}
	return nil, nil
}

func (w *walk) checkReached() (*Violation, error) {
	p := w.step.reached
	if p == nil {
		return nil, nil
	}
	clauses := w.assertions[p.label]
	if len(clauses) == 0 {
		return nil, fmt.Errorf("%v: lin.At names %q, and the annotations have no assertion at it", p.site, p.label)
	}
	if want := len(clauses[0].Params); want != len(p.args) {
		return nil, clauses[0].Errorf("%s has %d parameters, and lin.At at %v gives %d", p.label, want, p.site, len(p.args))
	}
	w.standing[w.step.Thread] = standing{p, w.step.Op}
	broken, err := w.firstFalse(w.step.Thread, w.standing[w.step.Thread], func(c *Count) { c.Times++ })
	if broken != nil {
		return w.violation(assertion, broken, "%s is false at %v, after a step of %s", w.show(p), p.site, w.actor()), nil
	}
	return nil, err
}

// firstFalse returns an assertion at a thread's point that does not hold, or nil.
func (w *walk) firstFalse(thread int, s standing, count func(*Count)) (*solve.Clause, error) {
	w.lookFrom(thread, s.op)
	args := s.args
	if slices.ContainsFunc(args, heap.Term.IsGhost) {
		args = w.resolve(args)
	}
	clauses := w.assertions[s.label]
	asked := w.ask(question{clause: clauses[0], thread: thread, op: s.op}, nil, args)
	_, held := w.memo.recall(asked)
	for _, clause := range clauses {
		if count(w.counts[clause.Decl]); held {
			continue
		}
		if holds, err := w.machine.Assertion(clause, &w.after, w.history.states, args); err != nil {
			return nil, err
		} else if !holds {
			return clause, nil
		}
	}
	if !held {
		w.memo.keep(asked, nil)
	}
	return nil, nil
}

func (w *walk) lookFrom(thread, op int) {
	w.machine.Viewpoint = solve.Viewpoint{Thread: thread, Op: op, Args: w.args[op]}
}
