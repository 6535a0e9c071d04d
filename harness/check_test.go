package harness_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	stdsync "sync"
	stdatomic "sync/atomic"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

type counter struct{ n atomic.Int64 }

func (c *counter) Inc() int64  { return c.n.Add(1) }
func (c *counter) Read() int64 { return c.n.Load() }

// A lossyCounter loads and then stores.
type lossyCounter struct{ counter }

func (c *lossyCounter) Inc() int64 {
	n := c.n.Load() + 1
	c.n.Store(n)
	return n
}

func ExampleSubject_Run() {
	subject := harness.NewSubject("counter", func() *lossyCounter { return new(lossyCounter) })
	result, err := subject.Run(context.Background(), harness.Explore, harness.Seed(1))
	fmt.Println(result.Verdict, result.Failure.Kind, err)
	// Output: fail not-linearisable <nil>
}

func TestCheckPassesACorrectSubject(t *testing.T) {
	wantText(t, wantCheck(t, "pass", zero[counter]), "stress", "explore", "history held on 1500")
}

func TestCheckReportsScenarioTimelineAndSeed(t *testing.T) {
	wantText(t, wantCheck(t, "fail", zero[lossyCounter]), "not-linearisable", "scenario:", "thread 2  ", "Inc() → 1", "├", "harness.Seed(1)")
}

func TestExpect(t *testing.T) {
	wantCheck(t, "pass", zero[lossyCounter], harness.Expect(harness.NotLinearisable))
	wantText(t, wantCheck(t, "fail", zero[lossyCounter], harness.Expect(harness.Deadlock)), "expected failure was deadlock")
	wantText(t, wantCheck(t, "fail", zero[counter], harness.Expect(harness.Panic)), "was not found")
}

// A forcedCounter uses no drop-in type, and loses an update whenever two threads
// are in Inc at once. Each waits a while for the other, which forces the schedule.
type forcedCounter struct{ n, inside stdatomic.Int64 }

func (c *forcedCounter) Inc() int64 {
	n := c.n.Load() + 1
	c.inside.Add(1)
	for i := 0; i < 50 && c.inside.Load() < 2; i++ {
		time.Sleep(10 * time.Microsecond)
	}
	c.n.Store(n)
	return n
}

func TestStressCatchesAForcedSchedule(t *testing.T) {
	wantFailure(t, run(t, harness.Stress, zero[forcedCounter]), harness.NotLinearisable)
	wantFailure(t, run(t, harness.Stress, zero[forcedCounter], harness.Model(models.Counter())), harness.NotLinearisable)
}

func TestSameSeedGivesSameExploration(t *testing.T) {
	first := run(t, harness.Explore, zero[lossyCounter], harness.Seed(7))
	if again := run(t, harness.Explore, zero[lossyCounter], harness.Seed(7)); again.String() != first.String() || again.Executions != first.Executions {
		t.Errorf("first %v\nthen %v", first, again)
	}
}

// A queue has the signatures that Go code usually has.
type queue struct {
	mu    sync.Mutex
	items []string
	lifo  bool
}

func (q *queue) Enqueue(v string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, v)
	return nil
}

func (q *queue) Take() (string, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.items) == 0 {
		return "junk", false
	}
	if q.lifo {
		q.items[0], q.items[len(q.items)-1] = q.items[len(q.items)-1], q.items[0]
	}
	v := q.items[0]
	q.items = q.items[1:]
	return v, true
}

func TestModelCatchesWhatTheSubjectItselfCannot(t *testing.T) {
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		model, stack := []harness.Option{harness.Model(models.Queue()), harness.Alias("Take", "deq")}, func() *queue { return &queue{lifo: true} }
		wantHeld(t, run(t, mode, zero[queue], model...), harness.HistoryJudge)
		wantHeld(t, run(t, mode, stack), harness.HistoryJudge)
		wantFailure(t, run(t, mode, stack, append(model, harness.Ops(3), harness.Executions(20_000))...), harness.NotLinearisable, "Take()")
	})
}

type point struct {
	X, Y int
	Tags []string
}

type key uint16

// An everything takes each type that can be generated, and spoils what it is given.
type everything struct {
	mu   sync.Mutex
	seen []byte
}

func (e *everything) Mix(_ context.Context, k key, f float32, s string, b bool, v any, data []byte, p *point, rest ...int8) string {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.seen = append(e.seen, data[0])
	text := fmt.Sprint(k, f, s, b, v, string(data), *p, rest, string(e.seen))
	data[0]++
	p.X++
	return text
}

func TestArgumentsAreGeneratedAndMadeAnew(t *testing.T) {
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		wantHeld(t, run(t, mode, zero[everything]), harness.HistoryJudge)
	})
}

type visitor struct{ counter }

func (v *visitor) Visit(f func(int64) int64) int64 { return f(v.Read()) }

func TestGeneratorSuppliesAnArgument(t *testing.T) {
	wantText(t, wantCheck(t, "fail", zero[visitor]), "method Visit", "argument 1, of type func(int64) int64", "harness.Generator", "harness.Methods")
	wantCheck(t, "pass", zero[visitor], harness.Methods("Inc", "Read"))
	wantCheck(t, "pass", zero[visitor], harness.Generator(func(r *rand.Rand) func(int64) int64 {
		offset := r.Int64N(3)
		return func(n int64) int64 { return n + offset }
	}))
}

// A brittle set goes wrong only once it is fairly full.
type brittle struct {
	mu   sync.Mutex
	keys map[int]bool
}

func (b *brittle) Add(k int) bool {
	b.mu.Lock()
	absent := !b.keys[k]
	if len(b.keys) > 100 {
		b.mu.Unlock()
		b.mu.Lock()
	}
	b.keys[k] = true
	b.mu.Unlock()
	return absent
}

func TestPrefixSometimesFillsTheSubject(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	r := run(t, harness.Explore, func() *brittle { return &brittle{keys: map[int]bool{}} }, harness.Executions(100_000))
	wantFailure(t, r, harness.NotLinearisable, "more …", "of the prefix's operations")
}

func TestSubjectGivenAsAnInterface(t *testing.T) {
	type incrementer interface{ Inc() int64 }
	wantFailure(t, run(t, harness.Explore, func() incrementer { return new(lossyCounter) }), harness.NotLinearisable)
}

type dice struct{ counter }

func (d *dice) Roll() int { return rand.IntN(50) }

func TestBadSetUps(t *testing.T) {
	wantText(t, wantCheck(t, "fail", zero[dice]), "not deterministic on one goroutine", "Roll()")
	wantText(t, wantCheck(t, "fail", zero[counter], harness.Methods("Dec")), `no method "Dec"; it has Inc, Read`)
	wantText(t, wantCheck(t, "fail", zero[int]), "no exported methods")
	wantText(t, wantCheck(t, "fail", func() stdsync.Map { return stdsync.Map{} }), "return a *sync.Map")
	wantText(t, wantCheck(t, "fail", func() *counter { return nil }), "the constructor panicked: it returned nil")
	wantText(t, wantCheck(t, "fail", zero[counter], harness.Threads(0)), "from 1 to 63")
	wantText(t, wantCheck(t, "fail", zero[queue], harness.Model(models.Queue())), `no operation "Take"`, "harness.Alias")
	wantText(t, wantCheck(t, "fail", zero[queue], harness.Model(models.Queue()), harness.Alias("Take", "enq")), "takes 1 arguments")
}

type element struct{ next *element }

// A chain hands out pointers into itself, whose targets go on changing.
type chain struct {
	mu   sync.Mutex
	last *element
}

func (c *chain) Append() (*element, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, first := new(element), c.last == nil
	if !first {
		c.last.next = e
	}
	c.last = e
	return e, first
}

func TestPointersIntoTheSubjectAreNotFollowed(t *testing.T) {
	wantText(t, wantCheck(t, "pass", zero[chain]), "that Append returns was checked only for being nil")
}

type handle struct{ uses int }

// A cache hands out, as any, an entry whose private count goes on changing.
type cache struct {
	mu    sync.Mutex
	entry handle
}

func (c *cache) Get() any {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entry.uses++
	return &c.entry
}

func TestPointersInsideInterfacesAreNotFollowed(t *testing.T) {
	wantText(t, wantCheck(t, "pass", zero[cache]), "Get returned pointers into the subject")
}

// A registry is a set of pointers, which with careless looks and then adds.
type registry struct {
	members  sync.Map
	careless bool
}

func (r *registry) Add(p *point) bool {
	_, found := r.members.Load(p)
	if _, foundNow := r.members.LoadOrStore(p, true); !r.careless {
		found = foundNow
	}
	return !found
}

func TestEqualPointerArgumentsAreTheSamePointer(t *testing.T) {
	wantCheck(t, "pass", zero[registry], harness.Model(models.Set()))
	wantFailure(t, run(t, harness.Explore, func() *registry { return &registry{careless: true} }), harness.NotLinearisable)
}

type mute struct{ n atomic.Int64 }

func (m *mute) Inc() { m.n.Add(1) }

type standard struct{ n stdatomic.Int64 }

func (s *standard) Inc() int64 { return s.n.Add(1) }

func TestNothingCheckedIsNoPass(t *testing.T) {
	wantText(t, wantCheck(t, "skip", zero[mute]), "none of the methods gives a result")
	if r := run(t, harness.Explore, zero[standard]); r.Verdict != harness.Unknown {
		t.Errorf("explored with no scheduling points: %v", r)
	}
	wantText(t, wantCheck(t, "skip", zero[lossyCounter], harness.Threads(1)), "only compared with itself")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := harness.NewSubject("", zero[counter]).Run(ctx, harness.Explore); r.Message != "the run was interrupted" {
		t.Errorf("got %v, %v", r, err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	wantText(t, wantCheck(t, "skip", zero[standard], harness.Executions(20_000)), "overlapped in only")
}
