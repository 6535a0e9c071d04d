package catalog_test

import (
	"flag"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

var soak = flag.Duration("soak", 0, "how long TestSoak runs")

func correctSubjects(t *testing.T) []harness.Subject {
	subjects := slices.DeleteFunc(catalog.All(), func(s harness.Subject) bool { return s.Expect() != "" })
	for _, structure := range lockfree.Structures() {
		for _, safe := range scheme.Safe() {
			s, err := catalog.Named(structure.Name() + "+" + safe.Name)
			if err != nil {
				t.Fatal(err)
			}
			subjects = append(subjects, s)
		}
	}
	return subjects
}

// occupy keeps every processor busy, with threads that the operating system must share them with.
func occupy() (release func()) {
	n := runtime.GOMAXPROCS(0)
	runtime.GOMAXPROCS(2 * n)
	var stop atomic.Bool
	var spinners sync.WaitGroup
	for range n {
		spinners.Go(func() {
			for !stop.Load() {
				continue
			}
		})
	}
	return func() {
		stop.Store(true)
		spinners.Wait()
		runtime.GOMAXPROCS(n)
	}
}

// TestSoak runs every correct subject and scheme in rounds, with new seeds and sizes, and every other
// round on a busy machine.
func TestSoak(t *testing.T) {
	if *soak == 0 {
		t.Skip(`run "make soak"`)
	}
	const budget, hang, slack = 700 * time.Millisecond, time.Minute, 32 << 20
	subjects := correctSubjects(t)
	var firstHeap uint64
	var firstGoroutines int
	for round, start := 1, time.Now(); time.Since(start) < *soak; round++ {
		release, executions, unknown := func() {}, 0, 0
		if round%2 == 0 {
			release = occupy()
		}
		for _, s := range subjects {
			options := []harness.Option{harness.Budget(budget), harness.SaveIn("")}
			if rand.IntN(3) == 0 {
				options = append(options, harness.Threads(2+rand.IntN(5)), harness.Ops(1+rand.IntN(8)))
			}
			for _, mode := range []harness.Mode{harness.Stress, harness.Explore} {
				watchdog := time.AfterFunc(hang, func() { panic(s.Name() + " hangs") })
				r, err := s.Run(t.Context(), mode, options...)
				if watchdog.Stop(); err != nil || r.Verdict == harness.Fail {
					t.Error(s.Name(), r, err)
				} else if r.Verdict == harness.Unknown {
					unknown++
				}
				executions += r.Executions
			}
		}
		release()

		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		goroutines := runtime.NumGoroutine()
		t.Logf("round %d: %d runs, %d unknown, %d executions; %d KiB live, %d goroutines", round, 2*len(subjects), unknown, executions, memory.HeapAlloc>>10, goroutines)
		if round == 1 {
			firstHeap, firstGoroutines = memory.HeapAlloc, goroutines
		} else if memory.HeapAlloc > firstHeap+slack || goroutines > firstGoroutines+16 {
			t.Error("memory or goroutines have grown")
		}
	}
}
