package harness_test

import (
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A variant is a proof with one piece replaced, and what is then to be reported.
type variant struct{ old, replacement, want string }

func (v variant) of(t *testing.T, text string) harness.Option {
	t.Helper()
	if !strings.Contains(text, v.old) {
		t.Fatalf("the proof has no %q", v.old)
	}
	return proof(strings.Replace(text, v.old, v.replacement, 1))
}

func wantExercised[T any](t *testing.T, newSubject func() T, options ...harness.Option) {
	t.Helper()
	if r := run(t, harness.Explore, newSubject, options...); r.Verdict != harness.Pass || len(r.Notes) > 0 || len(r.Coverage) == 0 {
		t.Fatal(r)
	}
}

func wantBroken[T any](t *testing.T, newSubject func() T, text string, variants []variant, options ...harness.Option) {
	t.Helper()
	for _, v := range variants {
		r := run(t, harness.Explore, newSubject, append(options, v.of(t, text), harness.Executions(600))...)
		wantFailure(t, r, harness.Annotation, v.want)
	}
}

func wantRefused[T any](t *testing.T, newSubject func() T, text string, variants []variant, options ...harness.Option) {
	t.Helper()
	for _, v := range variants {
		r, err := try(t, harness.Explore, newSubject, append(options, v.of(t, text), harness.Executions(300))...)
		if err == nil || !strings.Contains(err.Error(), v.want) {
			t.Errorf("with %q:\n got %v (%s)\nwant %s", v.replacement, err, r.Verdict, v.want)
		}
	}
}

// A relay moves a cell from one region to another in a single step.
type relay struct {
	moves       atomic.Int64
	left, right *cell
}

func newRelay() *relay { return &relay{left: new(cell)} }

func (r *relay) Move() int64 {
	n := r.moves.Add(1)
	r.left, r.right = r.right, r.left
	lin.At("moved", n)
	return n
}

const relayProof = `
pred Maybe(x) = x = nil | x |-> {}
region Left  { invariant left |-> x * Maybe(x)   action Swap: left |-> x * Maybe(x) ~> left |-> y * Maybe(y) }
region Right { invariant right |-> x * Maybe(x)  action Swap: right |-> x * Maybe(x) ~> right |-> y * Maybe(y) }
invariant moves |-> _
action Count: moves |-> n ~> moves |-> n + 1
at moved(n): [moves |-> m] * n <= m * [left |-> x * true]_Left * [right |-> y * true]_Right * x != y
`

func TestOneStepMayChangeSeveralRegions(t *testing.T) { wantExercised(t, newRelay, proof(relayProof)) }

func TestRegionsAreKeptApart(t *testing.T) {
	wantBroken(t, newRelay, relayProof, []variant{
		{"~> right |-> y * Maybe(y)", "~> right |-> nil", "guarantee: no action of region Right allows a step of Move()"},
		{"action Count: moves |-> n ~> moves |-> n + 1", "region Other { invariant emp action Count: moves |-> n ~> moves |-> n + 1 }", "guarantee: no action allows"},
		{"~> right |-> y * Maybe(y)", "~> right |-> _", "invariant: the invariant of region Right does not hold after"},
		{"invariant right |-> x", "invariant right |-> x * x != nil", "the invariant of region Right does not hold of a new instance"},
		{"invariant right |-> x", "invariant left |-> _ * right |-> x", "left of a new instance is in both region Left and region Right"},
		{"]_Left", "]_Right", "assertion: moved(1) is false"},
		{"[left |-> x * true]_Left", "[left |-> x * true]", "assertion: moved(1) is false"},
		{"n <= m", "n = m", "stability: moved(1) held"},
		{"invariant moves |-> _\naction Count: moves |-> n ~> moves |-> n + 1", "", "no region's invariant describes moves"},
	})
}

func TestBadRegionsAreRefused(t *testing.T) {
	const unnamed = "invariant moves |-> _\naction Count: moves |-> n ~> moves |-> n + 1"
	wantRefused(t, newRelay, relayProof, []variant{
		{"]_Left", "]_Lfet", "stack.rgsep:7: unknown region Lfet; there are Left, Right"},
		{"]_Left", "]_Left(n)", "stack.rgsep:7: Left takes 0 arguments, not 1"},
		{"true]_Left", "true, emp]_Left", "stack.rgsep:7: a box holds one formula"},
		{"n <= m", "n <= m * Left()", "stack.rgsep:7: every thread may use region Left"},
		{"region Right", "region Left", "stack.rgsep:4: region Left is already declared at stack.rgsep:3"},
		{"region Right", "region Maybe", "stack.rgsep:4: the name Maybe is taken"},
		{"region Right", "region Right.side", "stack.rgsep:4: the name of a region is one word"},
		{"{ invariant right |-> x * Maybe(x) ", "{ ", "stack.rgsep:4: region Right has no invariant"},
		{"{ invariant right", "{ region Inner { invariant emp } invariant right", "stack.rgsep:4: region Inner is inside region Right"},
		{"Maybe(y) }\ninvariant", "Maybe(y)\ninvariant", `stack.rgsep:4: "{" is never closed`},
		{"invariant moves |-> _", "region Moves { invariant moves |-> _ }", "stack.rgsep:6: action Count is outside every region"},
		{unnamed, "region Moves { " + unnamed + " }", "stack.rgsep:7: this box names no region"},
		{"invariant moves |-> _", "invariant moves |-> _ region Big(x) { invariant x |-> {} at p: emp }", "an assertion cannot tell which Big is meant"},
	})
}

// A bulletin publishes notes that anyone may go on reading. A writer keeps a share of its own.
type bulletin struct {
	latest atomic.Pointer[note]
	// after is what a writer does once it has posted its note in place of another.
	after func(own, old *note)
}

type note struct{ text atomic.Int64 }

func (b *bulletin) Post() bool {
	n := new(note)
	old := b.latest.Swap(n)
	lin.At("posted", n)
	if old != nil {
		old.text.Load()
		b.after(n, old)
	}
	return old != nil
}

func bulletinThat(after func(own, old *note)) func() *bulletin {
	return func() *bulletin { return &bulletin{after: after} }
}

const bulletinProof = `
invariant latest |-> x * (x = nil | 1/3 x |-> {}) * true
action Post: latest |-> _ ~> latest |-> x * 1/3 x |-> {}
at posted(n): 1/3 n |-> {text: v} * 1/3 n |-> {text: v} * [1/3 n |-> {} * true]
`

const bulletinEdit = "action Edit: 1/3 x |-> {} ~> 1/3 x |-> {text: 1}"

func TestAShareAllowsReading(t *testing.T) {
	quiet := bulletinThat(func(_, _ *note) {})
	wantExercised(t, quiet, proof(bulletinProof))
	wantBroken(t, quiet, bulletinProof, []variant{
		{"1/3 n |-> {text: v} * 1/3 n", "1/2 n |-> {text: v} * 1/3 n", "assertion: posted(note#3) is false"},
		{"1/3 n |-> {text: v} * 1/3 n", "v = 0 * n", "(1/3 shared and 2/3 local to"},
		{"[1/3 n", "[2/3 n", "assertion:"},
		{"latest |-> x * 1/3 x", "latest |-> x * 1/4 x", "invariant:"},
		{"1/3 x |-> {}) * true", "1/4 x |-> {}) * after |-> _", "it does not account for note#3"},
	})
	wantRefused(t, quiet, bulletinProof, []variant{
		{"1/3 x", "0/3 x", "stack.rgsep:2: 0/3 is no share"},
		{"1/3 x", "1/0 x", "stack.rgsep:2: 1/0 is no share"},
		{"1/3 x", "3/3 x", "stack.rgsep:2: 3/3 is no share"},
		{"1/3 x", "1/17 x", "stack.rgsep:2: 1/17 is no share"},
		{"1/3 x |-> {}", "1/3 true", "stack.rgsep:2: there can be a share only of one cell"},
		{"1/3 x |-> {}", "1/3 (x |-> {} * emp)", "there can be a share only of one cell"},
	})
}

func TestAWriteNeedsEveryShare(t *testing.T) {
	editsOwn := bulletinThat(func(own, _ *note) { own.text.Store(1) })
	wantExercised(t, editsOwn, proof(bulletinProof+bulletinEdit))
	wantBroken(t, editsOwn, bulletinProof+bulletinEdit, []variant{
		{bulletinEdit, "", "guarantee: no action allows"},
		{"1/3 x |-> {} ~> 1/3 x |-> {text", "1/4 x |-> {} ~> 1/4 x |-> {text", "guarantee: no action allows"},
	})
	editsOld := bulletinThat(func(_, old *note) { old.text.Store(1) })
	wantFailure(t, run(t, harness.Explore, editsOld, proof(bulletinProof+bulletinEdit)), harness.Annotation,
		"ownership: Post()", "changed note#3, which is 1/3 shared and 2/3 local to")
	disposes := bulletinThat(func(own, _ *note) { lin.Dispose(own) })
	wantFailure(t, run(t, harness.Explore, disposes, proof(bulletinProof)), harness.Annotation, "disposed of note#4, which is 1/3 shared")
}

// A workshop makes a region of each job. Another thread may join in, by taking it from the slot.
type workshop struct {
	slot  atomic.Pointer[note]
	share func(*note)
	// visit and end replace what a guest and an owner do.
	visit func(*workshop)
	end   func(*note)
}

func newWorkshop() *workshop {
	return &workshop{
		share: func(n *note) { lin.Share("Job", n) },
		visit: func(*workshop) {},
		end:   func(n *note) { lin.Dissolve(n) },
	}
}

func workshopWith(change func(*workshop)) func() *workshop {
	return func() *workshop {
		w := newWorkshop()
		change(w)
		return w
	}
}

func (w *workshop) Own() bool {
	n := new(note)
	w.share(n)
	offered := w.slot.CompareAndSwap(nil, n)
	n.text.Add(1)
	lin.At("counted", n)
	if !offered || w.slot.CompareAndSwap(n, nil) {
		w.end(n)
		n.text.Store(-1)
	}
	return true
}

func (w *workshop) Join() {
	w.visit(w)
	if n := w.slot.Swap(nil); n != nil {
		n.text.Add(1)
		lin.At("counted", n)
	}
}

const workshopProof = `
region Job(j) {
  invariant j |-> {text: n} * 0 <= n * n <= 2
  action Add: j |-> {text: n} ~> j |-> {text: n + 1}
}
pred Offer(j) = slot |-> j * 1/2 Job(j)
invariant share |-> _ * visit |-> _ * end |-> _ * (slot |-> nil | Offer(_))
action Put:  slot |-> nil ~> Offer(_)
action Take: Offer(_) ~> slot |-> nil
at counted(j): [j |-> {text: n}]_Job(j) * n > 0
`

func TestRegionMadeAtRunTime(t *testing.T) {
	wantExercised(t, newWorkshop, proof(workshopProof))
	wantText(t, run(t, harness.Explore, newWorkshop, proof(workshopProof+"region Idle(x) { invariant x |-> {} }")).String(),
		"region Idle (stack.rgsep:11) was never exercised")
	wantBroken(t, newWorkshop, workshopProof, []variant{
		{"0 <= n", "0 < n", "made region Job(note#5), whose invariant does not hold of its own cells"},
		{"n <= 2", "n <= 1", "invariant: the invariant of region Job(note#5) does not hold after"},
		{"action Add:", "action Add by Own:", "guarantee: no action of region Job(note#5) allows a step of Join()"},
		{"n > 0", "(n = 1 | n = 2 * Job(j))", "counted(note#5)"},
		{"n > 0", "n > 0 * [j |-> {} * true]", "assertion: counted(note#5) is false"},
		{"Offer(_) ~> slot |-> nil", "Offer(j) ~> slot |-> nil * 1/2 Job(j)", "it does not account for Job#6"},
	})
}

func TestRegionIsHiddenAndEndsOnlyWithItsWholeRight(t *testing.T) {
	peek := func(w *workshop) {
		if n := w.slot.Load(); n != nil {
			n.text.Load()
		}
	}
	for want, change := range map[string]func(*workshop){
		"accessed note#5, which is in region Job(note#5), and hidden from it": func(w *workshop) { w.visit = peek },
		"dissolved region Job(note#5) without the whole of the right to it":   func(w *workshop) { w.visit = func(w *workshop) { dissolveAny(w.slot.Load()) } },
		"dissolved note#5, which stands for no region or lock":                func(w *workshop) { w.end = func(n *note) { dissolveAny(n, n) } },
		"shared note#5, which already stands for region Job(note#5)":          func(w *workshop) { w.end = w.share },
		"no action of region Job(note#5) allows":                              func(w *workshop) { w.end = func(*note) {} },
	} {
		wantFailure(t, run(t, harness.Explore, workshopWith(change), proof(workshopProof), harness.Executions(600)), harness.Annotation, want)
	}
	// While the whole of the right is shared, the owner may use the region. Once it is taken, it may not.
	public := strings.NewReplacer("1/2 Job", "Job", "at counted(j): [j |-> {text: n}]_Job(j) * n > 0", "at counted(_): emp").Replace(workshopProof)
	fixed := harness.Scenario{Threads: [][]harness.Call{{harness.Do("Own")}, {harness.Do("Join")}}}
	wantFailure(t, run(t, harness.Explore, newWorkshop, proof(public), harness.Scenarios(fixed)), harness.Annotation,
		"ownership: Own()", "hidden from it: the right to use that is local to thread")
}

func dissolveAny(notes ...*note) {
	for _, n := range notes {
		if n != nil {
			lin.Dissolve(n)
		}
	}
}

func TestFenceMustBePreciseAndMatchItsCall(t *testing.T) {
	wantRefused(t, newWorkshop, workshopProof, []variant{
		{"n <= 2", "n <= 2 * true", "stack.rgsep:3: the invariant of Job must say just which cells it has"},
		{"n <= 2", "n <= 2 | emp", "stack.rgsep:3: the invariant of Job is not precise"},
		{"j |-> {text: n} * 0 <= n * n <= 2", "j.text = 0", "stack.rgsep:3: the invariant of Job holds of no cells"},
		{"]_Job(j)", "]_Job", "stack.rgsep:10: Job takes 1 arguments, not 0"},
		{"1/2 Job(j)", "1/2 Jbo(j)", "stack.rgsep:6: unknown predicate or function Jbo; there are Offer, Job"},
	})
	for want, share := range map[string]func(*note){
		`lin.Share names "Jbo", which is no lock or region with parameters; the annotations have Job`: func(n *note) { lin.Share("Jbo", n) },
		"stack.rgsep:2: Job has 1 parameters, and lin.Share at regions_test.go:":                      func(n *note) { lin.Share("Job", n, 1) },
		"a region is known by a pointer to a cell, and this is nil":                                   func(*note) { lin.Share[note]("Job", nil) },
	} {
		wantRefused(t, workshopWith(func(w *workshop) { w.share = share }), workshopProof, []variant{{want: want}})
	}
	wantRefused(t, workshopWith(func(w *workshop) { w.share = func(n *note) { lin.Share("Two", n, lin.Self()) } }),
		workshopProof+"region Two(x, _) { invariant x |-> {} }", []variant{{want: "none can be a lin.Op"}})
}
