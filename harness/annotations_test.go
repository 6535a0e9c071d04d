package harness_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

// A lockedStack is a user's structure, annotated through the public API. Its list
// belongs to whichever thread holds the lock.
type lockedStack struct {
	mu  sync.Mutex
	top *cell
}

type cell struct {
	value int
	next  *cell
}

func (s *lockedStack) Push(v int) {
	s.mu.Lock()
	lin.At("holding")
	s.top = &cell{v, s.top}
	s.mu.Unlock()
	lin.Here()
}

func (s *lockedStack) Pop() (v int, ok bool) {
	s.mu.Lock()
	lin.At("holding")
	if c := s.top; c != nil {
		s.top, v, ok = c.next, c.value, true
		lin.Dispose(c)
	}
	s.mu.Unlock()
	lin.Here()
	return v, ok
}

const lockedProof = `
pred list(x, A) = x = nil * A = [] | x |-> {value: v, next: y} * list(y, B) * A = v :: B
invariant mu |-> 0 * top |-> x * list(x, Abs) | mu |-> t * t != 0
action Acquire  mu |-> 0 * top |-> x * list(x, _) ~> mu |-> tid
action Release  mu |-> tid ~> mu |-> 0 * top |-> x * list(x, _)
at holding: top |-> x * list(x, Abs) * [mu |-> tid]
`

func proof(text string) harness.Option {
	return harness.Annotations(fstest.MapFS{"stack.rgsep": {Data: []byte(text)}}, "stack.rgsep")
}

// edited returns the proof with one piece replaced.
func edited(t *testing.T, old, replacement string) harness.Option {
	t.Helper()
	return variant{old: old, replacement: replacement}.of(t, lockedProof)
}

var stackModel = harness.Model(models.Stack())

func TestOwnershipPassesWithALock(t *testing.T) {
	r := run(t, harness.Explore, zero[lockedStack], stackModel, proof(lockedProof))
	wantHeld(t, r, harness.HistoryJudge, harness.PointsJudge, harness.AnnotationsJudge)
	if len(r.Coverage) != 3 || len(r.Notes) > 0 {
		t.Errorf("got coverage %v and notes %v", r.Coverage, r.Notes)
	}
	wantText(t, wantCheck(t, "pass", zero[lockedStack], stackModel, proof(lockedProof)), "annotations held on")
}

func TestEachRuleCatchesAWrongProof(t *testing.T) {
	for _, c := range []struct {
		old, replacement string
		phrases          []string
	}{
		{"action Release ", "action Release by Pop:", []string{"guarantee: no action allows a step of Push(", "annotations_test.go:", "Acquire (stack.rgsep:4)", "before the step:", "* mu |-> 0"}},
		{"list(x, Abs) |", "list(x, reverse(Abs)) |", []string{"invariant: the invariant does not hold after", "stack.rgsep:3: invariant", "* Abs = ["}},
		{"invariant mu |-> 0", "invariant mu |-> 1", []string{"does not hold of a new instance"}},
		{"* top |-> x * list(x, _) ~> mu |-> tid", "~> mu |-> tid", []string{"it does not account for top"}},
		{"[mu |-> tid]", "[mu |-> 0]", []string{"assertion: holding() is false at annotations_test.go:"}},
		{"holding: top |-> x * list(x, Abs)", "holding: [top |-> _ * true]", []string{"assertion:"}},
		{"action Acquire  mu |-> 0 * top |-> x * list(x, _) ~> mu |-> tid", "action Acquire mu |-> 0 * top |-> x * list(x, _) ~> mu |-> 0", []string{"guarantee:"}},
	} {
		wantFailure(t, run(t, harness.Explore, zero[lockedStack], stackModel, edited(t, c.old, c.replacement), harness.Executions(600)), harness.Annotation, c.phrases...)
	}
}

// An intruder writes to the list without the lock, in a way that no result shows.
type intruder struct{ lockedStack }

func (s *intruder) Pop() (int, bool) {
	lin.At("outside")
	if s.top != nil {
		s.top.value += 1000
		lin.At("outside")
		panic("the write was not noticed")
	}
	return s.lockedStack.Pop()
}

func TestAllFindingsOfAnExecutionAreListed(t *testing.T) {
	r := run(t, harness.Explore, zero[intruder], stackModel, proof(lockedProof+"at outside: emp"))
	wantFailure(t, r, harness.Panic, "\nannotation: ")
}

// A doubleFreer disposes of a cell that is still in the list.
type doubleFreer struct{ lockedStack }

func (s *doubleFreer) Push(v int) {
	s.lockedStack.Push(v)
	s.mu.Lock()
	top := s.top
	s.mu.Unlock()
	if top != nil {
		lin.Dispose(top)
	}
}

func TestSharedCellCannotBeDisposedOf(t *testing.T) {
	wantFailure(t, run(t, harness.Explore, zero[doubleFreer], stackModel, proof(lockedProof)), harness.Annotation, "ownership:", "which is shared")
}

func TestUnexercisedAnnotationsAreReported(t *testing.T) {
	r := run(t, harness.Explore, zero[lockedStack], stackModel, proof(lockedProof+"action Steal mu |-> 99 ~> mu |-> tid\nat nowhere: emp"))
	wantText(t, r.String(), "action Steal (stack.rgsep:7) was never exercised", "at nowhere (stack.rgsep:8) was never exercised")
}

func TestBadAnnotationsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{"A = v :: B", "A = v ::", `stack.rgsep:3: unexpected`},
		{"next: y}", "next: y", `stack.rgsep:2: "{" is never closed`},
		{"t != 0", "t @ 0", "stack.rgsep:3: cannot read column"},
		{"action Release", "actoin Release", `stack.rgsep:5: unexpected "actoin"`},
		{"* top |-> x * list(x, Abs) |", "* tpo |-> x * list(x, Abs) |", "stack.rgsep:3: tpo appears only once"},
		{"action Acquire  mu |-> 0 * top |-> x * list(x, _) ~> mu", "action Acquire  um |-> 0 ~> um", "stack.rgsep:4: this cannot be checked, because nothing gives a value to um"},
		{"list(y, B)", "lsit(y, B)", "stack.rgsep:2: unknown predicate or function lsit; there are list"},
		{"list(y, B)", "list(y, B, B)", "stack.rgsep:2: list takes 2 arguments, not 3"},
		{"next: y", "nxet: y", "stack.rgsep:2: no cell has a field nxet; the fields are mu, next, top, value"},
		{"t != 0", "t != 0 * !(top |-> {nxet: nil})", "stack.rgsep:3: no cell has a field nxet"},
		{"t != 0", "t != tid", "an invariant belongs to no thread"},
		{"action Release ", "action Release by Peek:", "stack.rgsep:5: the subject has no method Peek"},
		{"action Release", "action Acquire", "stack.rgsep:5: action Acquire is already declared at stack.rgsep:4"},
		{"at holding:", "at held:", `lin.At names "holding", and the annotations have no assertion at it`},
		{"at holding:", "at holding(n):", "stack.rgsep:6: holding has 1 parameters, and lin.At at annotations_test.go:"},
		{"x = nil * A = [] |", "list(x, A) |", "stack.rgsep:2: this takes too long to decide"},
		{"t != 0", "t + 1", "stack.rgsep:3: a formula belongs here"},
		{"t != 0", "(u in [1, 2] => t != u - 9)", "holds in more than one way"},
		{"\ninvariant", "\npred unused() =", "there is no invariant"},
		{"\npred", "rgsep 2\npred", "format version 2"},
	} {
		r, err := try(t, harness.Explore, zero[lockedStack], stackModel, edited(t, c[0], c[1]), harness.Executions(100))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q:\n got %v (%s)\nwant %s", c[1], err, r.Verdict, c[2])
		}
	}
	if _, err := try(t, harness.Explore, zero[lockedStack], proof(lockedProof)); err == nil || !strings.Contains(err.Error(), "harness.Model") {
		t.Errorf("Abs with no model: %v", err)
	}
}

// A noter writes to a cell of its own between its atomic step and the mark.
type noter struct{ marked }

func (n *noter) Read() int64 {
	v, note := n.n.Load(), new(cell)
	lin.At("read", note)
	note.value = 1
	lin.Here()
	return v
}

func TestPrivateWriteDoesNotMoveAMark(t *testing.T) {
	r := run(t, harness.Explore, zero[noter], harness.Model(models.Counter()), proof("invariant n |-> Abs action Inc n |-> v ~> n |-> v + 1 at read(c): c |-> {}"))
	wantHeld(t, r, harness.HistoryJudge, harness.PointsJudge, harness.AnnotationsJudge)
}

var tally atomic.Int64

type leaky struct{ registry }

func (l *leaky) Add(k int) bool {
	tally.Add(1)
	_, found := l.members.LoadOrStore(k, true)
	return !found
}

func TestWhatTheAnnotationsCannotSeeIsReported(t *testing.T) {
	const grows = "invariant true action Add members |-> M ~> members |-> N * len(N) = len(M) + 1"
	wantFailure(t, run(t, harness.Explore, zero[leaky], proof("invariant true")), harness.Annotation, "guarantee:", "members |-> [[")
	wantText(t, run(t, harness.Explore, zero[leaky], proof(grows)).String(), "is to memory that the annotations cannot see")
	wantText(t, run(t, harness.Explore, zero[leaky], proof(grows+" * !(members.nxet = nil)")).Message, "no cell has a field nxet")
}
