package rgsep

import (
	"reflect"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Limits on what is recorded of one execution.
const (
	maxSteps = 20_000
	maxCells = 20_000
)

// A Recorder records the heap through an execution. It is checked afterwards, when
// it is known which prophecies came true and so what Abs was at each step.
type Recorder struct {
	asserts   bool // lin.At ends a step
	heap      heap.Reader
	changes   []heap.Change
	initial   int          // how many of the changes make the first heap
	opening   census       // of the first heap
	scanned   int          // how many cells the last scan saw
	early     []regionCall // by the constructor
	points    []point      // those beyond its length are kept for reuse
	steps     []step
	current   step
	truncated bool
	// Blind says not to read the heap, which goroutines outside the scheduler's control may
	// be changing.
	Blind bool
}

type step struct {
	sched.Step
	changesEnd int
	census     census
	touched    int // the cell that it accessed, or heap.None
	disposed   []int
	regions    []regionCall // at its end
	reached    *point       // where it ended, if at an assertion
	action     string       // that the checker took it for
	broken     bool         // the checker stopped at it
}

// A point is a call of lin.At.
type point struct {
	label string
	args  []heap.Term
	site  *sched.Site
}

// A regionCall is a call of lin.Share, whose label names the region, or of lin.Dissolve.
type regionCall struct {
	point
	right int // the ghost cell that stands for the right to use the new region; heap.None to dissolve
}

// Begin implements execution.Observer.
func (t *Recorder) Begin(subject reflect.Value, scheduler *sched.Scheduler, memory *ledger.Shelf) {
	t.heap.Memory = memory
	t.heap.Start(rootOf(subject), scheduler)
	t.steps, t.current = t.steps[:0], step{}
	t.points, t.early = t.points[:0], t.early[:0]
	if t.asserts {
		for _, call := range scheduler.Thread(0).EarlyRegions() {
			t.early = append(t.early, t.regionCall(call))
		}
	}
	var whole bool
	t.changes, whole = t.scan(t.changes[:0])
	t.initial, t.scanned, t.truncated = len(t.changes), len(t.heap.Cells), !whole
	t.opening = t.census()
}

func (t *Recorder) scan(changes []heap.Change) ([]heap.Change, bool) {
	if t.Blind {
		return changes, true
	}
	return t.heap.Scan(changes, maxCells)
}

// rootOf returns a pointer to the subject's struct.
func rootOf(subject reflect.Value) reflect.Value {
	if subject.Kind() == reflect.Interface {
		subject = subject.Elem()
	}
	if t := subject.Type(); t.Kind() == reflect.Pointer && heap.LayoutOf(t.Elem()).IsStruct() {
		return subject
	} else if !heap.LayoutOf(t).IsStruct() {
		root := reflect.New(reflect.StructOf([]reflect.StructField{{Name: "Subject", Type: t}}))
		root.Elem().Field(0).Set(subject)
		return root
	}
	root := reflect.New(subject.Type())
	root.Elem().Set(subject)
	return root
}

// Assert implements sched.Observer.
func (t *Recorder) Assert(label string, args []any, site *sched.Site) bool {
	if t.truncated || !t.asserts {
		return t.asserts
	}
	if t.current.reached == nil { // otherwise the scheduler is running a loop as one step
		t.points = slices.Grow(t.points, 1)[:len(t.points)+1]
		t.current.reached = &t.points[len(t.points)-1]
	}
	*t.current.reached = point{label, t.read(t.current.reached.args, args), site}
	return true
}

// read returns the terms for args, in the space of the given ones if there is room.
func (t *Recorder) read(terms []heap.Term, args []any) []heap.Term {
	terms = slices.Grow(terms[:0], len(args))[:len(args)]
	for i, arg := range args {
		terms[i] = t.heap.Read(reflect.ValueOf(arg))
	}
	return terms
}

// Region implements sched.Observer.
func (t *Recorder) Region(call sched.RegionCall) bool {
	if t.asserts && !t.truncated {
		t.current.regions = append(t.current.regions, t.regionCall(call))
	}
	return t.asserts
}

func (t *Recorder) regionCall(call sched.RegionCall) regionCall {
	out := regionCall{point{call.Name, t.read(nil, call.Args), call.Site}, heap.None}
	if !call.Dissolve {
		out.right = t.heap.AddGhost(call.Name, out.args)
	}
	return out
}

// Dispose implements sched.Observer.
func (t *Recorder) Dispose(pointer reflect.Value) {
	if t.truncated {
		return
	}
	if cell := t.heap.Read(pointer); cell.Kind == heap.Ref {
		t.current.disposed = append(t.current.disposed, int(cell.N))
	}
}

// Stepped implements sched.Observer.
func (t *Recorder) Stepped(s sched.Step) (changed bool) {
	if t.truncated {
		return s.Kind == sched.Assert
	}
	known, start := t.scanned, len(t.changes)
	var whole bool
	t.changes, whole = t.scan(t.changes)
	t.current.Step, t.current.changesEnd, t.current.touched = s, len(t.changes), heap.None
	if t.current.census = t.census(); s.Addr != nil {
		t.current.touched = t.heap.Locate(s.Addr)
	}
	if t.truncated = !whole || len(t.steps) == maxSteps; !t.truncated {
		t.steps = append(t.steps, t.current)
	}
	t.current, t.scanned = step{}, len(t.heap.Cells)
	// Meeting a new cell is no change.
	return s.Kind == sched.Assert && slices.ContainsFunc(t.changes[start:], func(c heap.Change) bool {
		return c.Cell < known && t.heap.Reachable(c.Cell)
	})
}
