package subject_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	standard "sync/atomic"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// Locking is a scheme of one's own: readers share a lock, and a free waits for all of them.
var Locking = reclaim.Scheme{
	Name:     "locking",
	New:      func(reclaim.Config) reclaim.Reclaimer { return new(locking) },
	Protects: "pred protects(t, _, _) = t.inside",
	Blocks:   true,
}

type locking struct {
	mu      sync.RWMutex
	hurried bool // a fault: it does not wait
}

type guard struct {
	*locking
	inside  bool
	retired []*reclaim.Node
	free    func(*reclaim.Node)
}

func (l *locking) Join(free func(*reclaim.Node)) reclaim.Guard { return &guard{locking: l, free: free} }

func (g *guard) Enter() {
	g.mu.RLock()
	g.inside = true
}

func (g *guard) Exit() {
	g.mu.RUnlock()
	g.inside = false
}

func (g *guard) Retire(n *reclaim.Node) { g.retired = append(g.retired, n) }

func (g *guard) Leave() {
	if !g.hurried {
		g.mu.Lock()
		defer g.mu.Unlock()
	}
	for _, n := range g.retired {
		g.free(n)
	}
}

func Example() {
	stack := subject.OfStack("stack", lockfree.NewStack[int])
	result, err := stack.Subject("", Locking).Run(context.Background(), harness.Explore, harness.Seed(1), harness.Executions(500))
	fmt.Println(result.Subject, result.Verdict, err)
	// Output: stack+locking pass <nil>
}

func TestASchemeOfOnesOwnIsChecked(t *testing.T) {
	counter := subject.OfCounter("counter", lockfree.NewCounter)
	options := []harness.Option{harness.Seed(1), harness.Executions(600), harness.SaveIn("")}
	counter.Check(t, Locking, options...)

	hurried := Locking
	hurried.New = func(reclaim.Config) reclaim.Reclaimer { return &locking{hurried: true} }
	for protects, want := range map[string]harness.Kind{Locking.Protects: harness.GracePeriod, "": harness.UseAfterFree} {
		hurried.Protects = protects
		r, err := counter.Subject("", hurried, options...).Run(t.Context(), harness.Explore)
		if err != nil || r.Failure == nil || r.Failure.Kind != want {
			t.Error(want, r, err)
		}
	}
}

// No operation here looks into a node that another can free, so only the invariant can object.
func TestAnEarlyFreeFailsThoughNothingTouchesTheNode(t *testing.T) {
	hurried := Locking
	hurried.New = func(reclaim.Config) reclaim.Reclaimer { return &locking{hurried: true} }
	stack := subject.OfStack("stack", lockfree.NewStack[int])
	r, err := stack.Subject("", hurried, harness.Executions(2000), harness.Scenarios(harness.Scenario{
		Before:  []harness.Call{harness.Do("Push", 1)},
		Threads: [][]harness.Call{{harness.Do("Pop")}, {harness.Do("Push", 2)}},
	})).Run(t.Context(), harness.Explore)
	if err != nil || r.Failure == nil || r.Failure.Kind != harness.GracePeriod || len(r.Failure.Findings) != 1 {
		t.Error(r, err)
	}
}

func TestAProtectsThatNeverHoldsIsReported(t *testing.T) {
	blind := Locking
	blind.Protects = "pred protects(t, _, _) = t.inside * !t.inside"
	r, err := subject.OfCounter("counter", lockfree.NewCounter).Subject("", blind, harness.Seed(1), harness.Executions(100)).Run(t.Context(), harness.Explore)
	if err != nil || len(r.Notes) != 1 || r.Coverage[0].Times != 0 {
		t.Error(r, err)
	}
}

// An altered scheme is Locking with more state, which does something to each node that it has freed.
type altered[S any] struct {
	locking
	_         S
	afterFree func(n *reclaim.Node, free func(*reclaim.Node))
}

func (a *altered[S]) Join(free func(*reclaim.Node)) reclaim.Guard {
	return a.locking.Join(func(n *reclaim.Node) {
		free(n)
		a.afterFree(n, free)
	})
}

func alter[S any](afterFree func(n *reclaim.Node, free func(*reclaim.Node))) reclaim.Scheme {
	return reclaim.Scheme{Name: "altered", New: func(reclaim.Config) reclaim.Reclaimer { return &altered[S]{afterFree: afterFree} }}
}

func explore(t *testing.T, s reclaim.Scheme) harness.Result {
	t.Helper()
	r, err := subject.OfCounter("counter", lockfree.NewCounter).Subject("", s, harness.Seed(1), harness.Executions(200)).Run(t.Context(), harness.Explore)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestASchemeMayNotUseANodeThatItHasFreed(t *testing.T) {
	for want, misuse := range map[string]func(*reclaim.Node, func(*reclaim.Node)){
		"was written after it had been freed": func(n *reclaim.Node, _ func(*reclaim.Node)) { n.Next = nil },
		"read Next before calling free": func(n *reclaim.Node, free func(*reclaim.Node)) {
			if n.Next != nil {
				free(n.Next)
			}
		},
	} {
		if r := explore(t, alter[int](misuse)); r.Verdict != harness.Fail || !strings.Contains(r.String(), want) {
			t.Error(want, r)
		}
	}
}

type skipper struct {
	*testing.T
	skipped bool
}

func (s *skipper) Skip(...any) { s.skipped = true }

func TestASchemeThatTheSchedulerCannotSeeDoesNotPass(t *testing.T) {
	type record struct{ Slots [2]standard.Uint64 }
	nothing := func(*reclaim.Node, func(*reclaim.Node)) {}
	unseen := alter[atomic.Pointer[record]](nothing)
	if r := explore(t, unseen); r.Verdict != harness.Unknown || !strings.Contains(r.Message, "field Slots is a sync/atomic.Uint64") {
		t.Error(r)
	}
	s := &skipper{T: t}
	if subject.OfCounter("counter", lockfree.NewCounter).Check(s, unseen, harness.Executions(200), harness.SaveIn("")); !s.skipped {
		t.Error("Check took the word of real threads")
	}
	if r := explore(t, alter[*log.Logger](nothing)); r.Verdict != harness.Pass {
		t.Error(r)
	}
}
