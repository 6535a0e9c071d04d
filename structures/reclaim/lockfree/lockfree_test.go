package lockfree_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

func Example() {
	stack := lockfree.NewStack[string](scheme.Epoch())
	t := stack.Domain().Join() // one for each goroutine
	defer t.Leave()
	stack.Push(t, "below")
	stack.Push(t, "above")
	fmt.Println(stack.Pop(t))
	// Output: above true
}

func each(t *testing.T, schemes []reclaim.Scheme, test func(*testing.T, subject.Structure, reclaim.Scheme)) {
	for _, structure := range lockfree.Structures() {
		for _, s := range schemes {
			t.Run(structure.Name()+"+"+s.Name, func(t *testing.T) { test(t, structure, s) })
		}
	}
}

func freeing() []reclaim.Scheme {
	return slices.DeleteFunc(scheme.Safe(), func(s reclaim.Scheme) bool { return s.Leaks || s.Collected })
}

func held(r harness.Result, judge harness.Judge) int {
	for _, tally := range r.Checked {
		if tally.Judge == judge {
			return tally.Held
		}
	}
	return 0
}

func TestEverySafeSchemePassesOnEveryStructure(t *testing.T) {
	each(t, scheme.Safe(), func(t *testing.T, structure subject.Structure, s reclaim.Scheme) {
		t.Parallel()
		for mode, executions := range map[harness.Mode]int{harness.Stress: 600, harness.Explore: 1000} {
			if mode == harness.Explore && testing.Short() {
				continue
			} else if testing.Short() {
				executions /= 4
			}
			r, err := structure.Subject("", s).Run(t.Context(), mode, harness.Seed(2), harness.Executions(executions))
			if err != nil || r.Verdict == harness.Fail || held(r, harness.MemoryJudge) != executions {
				t.Fatal(r, err)
			}
			frees := !s.Leaks && !s.Collected
			if mode == harness.Explore && (r.Verdict != harness.Pass || frees != (r.Counts["nodes reused"] > 0) || frees != (held(r, harness.AnnotationsJudge) > 0)) {
				t.Error(r)
			}
		}
	})
}

// A checked domain asks for batches of one, which leaves out the code that puts off a scan.
func TestLargerBatchesPassToo(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	incs := slices.Repeat([]harness.Call{harness.Do("Inc")}, 30)
	for _, s := range freeing() {
		eager := s.New
		s.New = func(reclaim.Config) reclaim.Reclaimer { return eager(reclaim.Config{Batch: 2}) }
		if s.Blocks {
			continue // it would spin, and the scheduler would only probe that
		}
		r, err := lockfree.Structures()[0].Subject("", s).Run(t.Context(), harness.Explore, harness.Seed(1),
			harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{incs, incs}}), harness.Schedules(harness.Random), harness.Executions(100))
		if err != nil || r.Verdict != harness.Pass || r.Counts["nodes reused"] == 0 {
			t.Error(r, err)
		}
	}
}

// The correctness run of package bench has this seed, and so many executions.
func TestImmediateFailsOnEveryStructure(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	each(t, []reclaim.Scheme{scheme.Immediate()}, func(t *testing.T, structure subject.Structure, s reclaim.Scheme) {
		r, err := structure.Subject("", s).Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(3000))
		if err != nil || r.Failure == nil || r.Failure.Kind != harness.UseAfterFree || r.Failure.Preemptions != 1 {
			t.Fatal(r, err)
		}
		for _, want := range []string{"allocated by", "retired   by", "freed     by", "touched   by", "◀ use-after-free"} {
			if !strings.Contains(r.String(), want) {
				t.Errorf("there is no %q in %v", want, r)
			}
		}
	})
}

func TestTheCounterGoesBackwards(t *testing.T) {
	i := slices.IndexFunc(lockfree.Subjects(), func(s harness.Subject) bool { return s.Name() == "counter/goes-backwards" })
	r, err := lockfree.Subjects()[i].Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(20_000))
	if err != nil || r.Failure == nil {
		t.Fatal(r, err)
	}
	if f := r.Failure.Findings; len(f) != 2 || !strings.HasPrefix(f[0].Message, "ABA") || f[1].Kind != harness.NotLinearisable {
		t.Error(r)
	}
}

// This is the pool that checks nothing, so it is the race detector's test.
func TestRealThreadsLoseNoItem(t *testing.T) {
	const threads, rounds = 4, 3000
	for _, s := range scheme.Safe() {
		stack, queue := lockfree.NewStack[int](s), lockfree.NewQueue[int](s)
		set := lockfree.NewHashSet(s, 2, func(key int) uint64 { return uint64(key) })
		var all sync.WaitGroup
		var sums [threads]int
		for id := range threads {
			all.Go(func() {
				onStack, onQueue, onSet := stack.Domain().Join(), queue.Domain().Join(), set.Domain().Join()
				for i := range rounds {
					stack.Push(onStack, i)
					stack.Peek(onStack)
					v, _ := stack.Pop(onStack)
					queue.Enqueue(onQueue, v)
					queue.Peek(onQueue)
					v, _ = queue.Dequeue(onQueue)
					sums[id] += v - i
					if key := i%8*threads + id; !set.Add(onSet, key) || !set.Contains(onSet, key) || !set.Remove(onSet, key) {
						t.Errorf("%s: the set lost a key", s.Name)
					}
				}
				onStack.Leave()
				onQueue.Leave()
				onSet.Leave()
			})
		}
		if all.Wait(); sums[0]+sums[1]+sums[2]+sums[3] != 0 {
			t.Errorf("%s: what came out is not what went in", s.Name)
		}
	}
}

func TestSetsAgreeWithAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.SampledFrom(scheme.All()).Draw(t, "scheme")
		list := lockfree.NewSet[string](s)
		hashed := lockfree.NewHashSet(s, rapid.IntRange(-1, 5).Draw(t, "buckets"), func(key string) uint64 { return uint64(len(key)) })
		onList, onHashed, plain := list.Domain().Join(), hashed.Domain().Join(), map[string]bool{}
		for _, key := range rapid.SliceOfN(rapid.StringOfN(rapid.RuneFrom([]rune("ab")), 0, 3, -1), 0, 300).Draw(t, "keys") {
			had := plain[key]
			got := []bool{list.Contains(onList, key), hashed.Contains(onHashed, key)}
			if plain[key] = rapid.Bool().Draw(t, "add"); plain[key] {
				got = append(got, !list.Add(onList, key), !hashed.Add(onHashed, key))
			} else {
				got = append(got, list.Remove(onList, key), hashed.Remove(onHashed, key))
			}
			if slices.Contains(got, !had) {
				t.Fatalf("%q: %v, and the map says %v", key, got, had)
			}
		}
	})
}

func TestPooledSchemesDoNotAllocateInTheSteadyState(t *testing.T) {
	each(t, freeing(), func(t *testing.T, structure subject.Structure, s reclaim.Scheme) {
		w := structure.Workload(s, 16)
		thread := w.Domain.Join()
		// The one run is a thousand rounds, after as many of warm-up, so none is lost to rounding.
		if allocations := testing.AllocsPerRun(1, func() {
			for key := range 1000 {
				w.Insert(thread, key)
				w.Read(thread, key)
				w.Remove(thread, key)
			}
		}); allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}
