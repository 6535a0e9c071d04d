package memory_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"unsafe"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/memory"
	"github.com/linpoint/linpoint/models"
)

// A box holds one node, and has an operation for each thing that can be done to it.
type box struct {
	ledger *memory.Ledger
	link   unsafe.Pointer
	hiding any
}

type node struct {
	value int64
	next  unsafe.Pointer
}

func newBox() *box {
	b := &box{ledger: memory.Open[node](memory.Allocator{})}
	b.ledger.Store(&b.link, b.ledger.New())
	return b
}

// Replace frees the node at once.
func (b *box) Replace() {
	old := b.ledger.Load(&b.link)
	b.ledger.Store(&b.link, b.ledger.New())
	b.ledger.Retire(old)
	b.ledger.Free(old)
}

func (b *box) Look() { b.ledger.Touch(b.ledger.Load(&b.link)) }

func (b *box) Follow() { b.ledger.Load(&(*node)(b.ledger.Load(&b.link)).next) }

// Copy swaps the node for itself, and does not look into it.
func (b *box) Copy() {
	p := b.ledger.Load(&b.link)
	b.ledger.CompareAndSwap(&b.link, p, p)
}

// run exhausts the schedules of one call on each thread.
func run(ctx context.Context, options []harness.Option, threads ...string) (harness.Result, error) {
	var scenario harness.Scenario
	for _, methods := range threads {
		var calls []harness.Call
		for method := range strings.FieldsSeq(methods) {
			calls = append(calls, harness.Do(method))
		}
		scenario.Threads = append(scenario.Threads, calls)
	}
	anything := models.Spec[int]{Methods: []models.Method[int]{}}
	for _, name := range []string{"Replace", "Look", "Follow", "Copy", "Script"} {
		anything.Methods = append(anything.Methods, models.Method0(name, func(int) (int, models.None) { return 0, models.None{} }))
	}
	options = append(options, harness.Scenarios(scenario), harness.Model(anything.Model()), harness.Schedules(harness.Exhaustive),
		harness.Invariant(func(*box) error { return nil }), harness.Executions(10_000))
	return harness.NewSubject("box", newBox, options...).Run(ctx, harness.Explore)
}

func Example() {
	result, _ := run(context.Background(), nil, "Look", "Replace")
	fmt.Println(result.Failure.Kind)
	fmt.Println(result.Failure.Findings[0].Message)
	// Output:
	// use-after-free
	// Look() on thread 1 touched node A, which had been freed
}

// In the first schedule, each touch comes before the free, and only the node relates them.
func TestTheReductionOrdersAFreeAndATouch(t *testing.T) {
	for _, method := range []string{"Look", "Follow"} {
		r, err := run(t.Context(), nil, method, "Replace")
		if err != nil || r.Failure == nil || r.Failure.Kind != harness.UseAfterFree {
			t.Error(method, r, err)
		}
	}
}

func TestAPointerThatIsOnlyCopiedMayBeToAnyLife(t *testing.T) {
	r, err := run(t.Context(), nil, "Copy", "Replace Replace")
	if err != nil || !r.Exhaustive || r.Counts["nodes reused"] == 0 {
		t.Error(r, err)
	}
}

func TestEachFaultIsNamedWithItsStory(t *testing.T) {
	elsewhere := func(f func()) {
		var done sync.WaitGroup
		done.Go(f)
		done.Wait()
	}
	hide := func(where func(p unsafe.Pointer) any) func(*box, *memory.Ledger, unsafe.Pointer) {
		return func(b *box, l *memory.Ledger, _ unsafe.Pointer) { b.hiding = where(l.New()) }
	}
	for _, c := range []struct {
		name        string
		script      func(b *box, l *memory.Ledger, p unsafe.Pointer)
		kind        harness.Kind
		text, story string
	}{
		{"reused", func(b *box, l *memory.Ledger, p unsafe.Pointer) {
			elsewhere(func() { b.Replace(); b.Replace() })
			l.Touch(p)
		}, harness.UseAfterFree, "freed and reused", "allocated found retired freed allocated touched"},
		{"ABA", func(b *box, l *memory.Ledger, p unsafe.Pointer) {
			l.Touch(p)
			elsewhere(func() { b.Replace(); b.Replace() })
			l.Holds(&b.link, p)
			l.CompareAndSwap(&b.link, p, p)
		}, harness.UseAfterFree, "ABA", "allocated found touched retired freed allocated swapped"},
		{"loaded afresh", func(b *box, l *memory.Ledger, p unsafe.Pointer) {
			l.Touch(p)
			elsewhere(func() { b.Replace(); b.Replace() })
			l.Touch(l.Load(&b.link))
		}, "", "", ""},
		{"freed twice", func(b *box, l *memory.Ledger, p unsafe.Pointer) {
			b.Replace()
			l.Free(p)
		}, harness.DoubleFree, "freed already", "allocated retired freed freed"},
		{"freed in use", func(_ *box, l *memory.Ledger, p unsafe.Pointer) { l.Free(p) }, harness.DoubleFree, "not been retired", "allocated freed"},
		{"retired twice", func(_ *box, l *memory.Ledger, p unsafe.Pointer) {
			l.Retire(p)
			l.Retire(p)
		}, harness.DoubleFree, "retired already", "allocated found retired retired"},
		{"never freed", func(_ *box, l *memory.Ledger, p unsafe.Pointer) { l.Retire(p) }, harness.Leak, "still not freed", "allocated retired"},
		{"dropped", func(_ *box, l *memory.Ledger, _ unsafe.Pointer) { l.New(); l.New() }, harness.Leak, "1 more", "allocated"},
		{"endless", func(b *box, l *memory.Ledger, p unsafe.Pointer) {
			for b.Replace(); ; {
				l.Touch(p)
			}
		}, harness.UseAfterFree, "had been freed", "allocated found retired freed touched"},
		{"in a node", func(_ *box, l *memory.Ledger, p unsafe.Pointer) { (*node)(p).next = l.New() }, "", "", ""},
		{"in a slice", hide(func(p unsafe.Pointer) any { return []*node{(*node)(p)} }), "", "", ""},
		{"in a map", hide(func(p unsafe.Pointer) any { return map[int]any{1: &(*node)(p).next} }), "", "", ""},
		{"in a sync.Map", hide(func(p unsafe.Pointer) any {
			m := new(sync.Map)
			m.Store(1, p)
			return m
		}), "", "", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			script := harness.Op0("Script", func(b *box) (none models.None) {
				c.script(b, b.ledger, b.ledger.Load(&b.link))
				return none
			})
			r, err := run(t.Context(), []harness.Option{script}, "Script")
			if err != nil || (r.Verdict == harness.Pass) != (c.kind == "") {
				t.Fatal(r, err)
			} else if c.kind == "" {
				return
			}
			var story []string
			for _, line := range r.Failure.Findings[0].Details[1:] {
				story = append(story, strings.Fields(line)[0])
			}
			if f := r.Failure; f.Kind != c.kind || len(f.Findings) != 1 || !strings.Contains(f.Findings[0].Message, c.text) || strings.Join(story, " ") != c.story {
				t.Error(r)
			}
		})
	}
}

func TestThereIsNoLedgerOutsideTheHarness(t *testing.T) {
	if memory.Open[node](memory.Allocator{}) != nil {
		t.Error("there is one")
	}
}
