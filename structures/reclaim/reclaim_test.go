package reclaim_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

// The register has no model, so the harness also runs it, unchecked, as its own specification.
func TestAStructureOfOnesOwnIsJudged(t *testing.T) {
	options := []harness.Option{harness.Seed(1), harness.Executions(1500), harness.SaveIn("")}
	harness.Check(t, func() *Register { return NewRegister(scheme.Epoch()) }, options...)

	r, err := harness.NewSubject("", func() *Register { return NewRegister(scheme.Immediate()) }, options...).Run(t.Context(), harness.Explore)
	if err != nil || r.Failure == nil || r.Failure.Kind != harness.UseAfterFree || !strings.Contains(r.String(), "example_test.go") {
		t.Error(r, err)
	}
}

func TestMarksSurviveTheCollector(t *testing.T) {
	for _, s := range []reclaim.Scheme{scheme.GC(), scheme.Hazard()} {
		checkMarks(t, s, 7)
		checkMarks(t, s, [3]byte{1, 2, 3}) // which Go may put at an odd address
		checkMarks(t, s, "text")
	}
}

func checkMarks[T comparable](t *testing.T, s reclaim.Scheme, v T) {
	pool := reclaim.NewPool[T](s)
	thread := pool.Domain.Join()
	links := make([]reclaim.Link[T], 9)
	for i := range links[1:] {
		n := pool.New(thread)
		if *n.Get(thread) = v; n.IsMarked() || n.Marked() == n || n.Marked().Marked().Unmarked() != n {
			t.Fatalf("%s, %T: a new node's mark is wrong", s.Name, v)
		}
		links[i+1].Store(thread, n.Marked())
	}
	links[0].Store(thread, reclaim.Ref[T]{}.Marked())
	runtime.GC()
	thread.Enter()
	for i := range links {
		r := links[i].Protect(thread, 0)
		if !r.IsMarked() || r.IsNil() != (i == 0) || r.Unmarked().IsNil() != (i == 0) || i > 0 && *r.Unmarked().Get(thread) != v {
			t.Errorf("%s, %T: link %d has changed", s.Name, v, i)
		}
	}
}

// Nodes pass between threads through the depot. None may be handed out twice, and few are made.
func TestThePoolReusesNodesAndNeverSharesOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pool := reclaim.NewPool[int](scheme.Immediate())
		threads := []*reclaim.Thread{pool.Domain.Join(), pool.Domain.Join()}
		var live []reclaim.Ref[int]
		made, most := map[reclaim.Ref[int]]bool{}, 0
		for range rapid.IntRange(1, 30).Draw(t, "steps") {
			k, n := rapid.IntRange(0, 1).Draw(t, "thread"), rapid.IntRange(-700, 700).Draw(t, "nodes")
			if n%7 == 0 {
				threads[k].Leave()
				threads[k] = pool.Domain.Join()
			}
			for ; n > 0; n-- {
				r := pool.New(threads[k])
				if *r.Get(threads[k]) != 0 || made[r] {
					t.Fatal("a node is in use, or not zeroed")
				}
				*r.Get(threads[k]), made[r], live = 1, true, append(live, r)
			}
			for most = max(most, len(live)); n < 0 && len(live) > 0; n++ {
				pool.Retire(threads[k], live[0])
				made[live[0]], live = false, live[1:]
			}
		}
		if spare := 3 * 256; len(made) > most+spare {
			t.Fatalf("%d nodes were made for %d at once", len(made), most)
		}
	})
}

type scripted struct {
	pool reclaim.Pool[int]
	link reclaim.Link[int]
}

func TestMisuseIsNamed(t *testing.T) {
	for want, script := range map[string]func(*scripted, *reclaim.Thread){
		"Protect outside a section": func(s *scripted, t *reclaim.Thread) { s.link.Protect(t, 0) },
		"there is no slot 3":        func(s *scripted, t *reclaim.Thread) { t.Enter(); s.link.Protect(t, reclaim.Slots) },
		"Enter inside a section":    func(_ *scripted, t *reclaim.Thread) { t.Enter(); t.Enter() },
		"Exit outside a section":    func(_ *scripted, t *reclaim.Thread) { t.Exit() },
		"Leave inside a section":    func(_ *scripted, t *reclaim.Thread) { t.Enter() },
		"thread that has left":      func(_ *scripted, t *reclaim.Thread) { t.Leave() },
		"nil or marked":             func(s *scripted, t *reclaim.Thread) { s.pool.New(t).Marked().Get(t) },
		"Retire of a nil":           func(s *scripted, t *reclaim.Thread) { s.pool.Retire(t, s.link.Load(t)) },
		"another pool":              func(_ *scripted, t *reclaim.Thread) { reclaim.NewPool[int](scheme.GC()).New(t) },
	} {
		op := harness.Op0("Do", func(s *scripted) bool {
			s.pool.Domain.With(func(t *reclaim.Thread) { script(s, t) })
			return true
		})
		r, err := harness.NewSubject("", func() *scripted { return &scripted{pool: reclaim.NewPool[int](scheme.Epoch())} },
			op, harness.Threads(1), harness.Ops(1), harness.Executions(1)).Run(t.Context(), harness.Explore)
		if err != nil || r.Failure == nil || !slices.ContainsFunc(r.Failure.Findings, func(f harness.Finding) bool { return strings.Contains(fmt.Sprint(f), want) }) {
			t.Error(want, r, err)
		}
	}
}
