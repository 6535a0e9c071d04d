//go:build linpoint_measure

// Package measure has the benchmarks of the explorer's insides. It is no API, and is built only
// with the tag linpoint_measure.
//
// The harness may not import the structures, so the catalogue's tests pass them in:
//
//	go test -tags linpoint_measure -run '^$' -bench . -timeout 0 ./structures/catalog
package measure

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
)

// threeByTwo has three threads of two operations for each structure.
var threeByTwo = map[string][][]harness.Call{
	"treiber": {
		{harness.Do("Push", 1), harness.Do("Pop")}, {harness.Do("Push", 2), harness.Do("Push", 3)}, {harness.Do("Pop"), harness.Do("Pop")},
	},
	"lock-coupling": {
		{harness.Do("Add", 1), harness.Do("Remove", 2)}, {harness.Do("Add", 2), harness.Do("Contains", 1)}, {harness.Do("Add", 3), harness.Do("Remove", 1)},
	},
	"rdcss": {
		{harness.Do("RDCSS", 0, 0, 0, 0, 1), harness.Do("Read", 0)},
		{harness.Do("RDCSS", 0, 0, 0, 1, 0), harness.Do("CAS", 0, 0, 1)},
		{harness.Do("WriteControl", 0, 1), harness.Do("Read", 0)},
	},
	"mcas": {
		{harness.Do("MCAS", [][3]int{{0, 0, 1}, {1, 0, 1}}), harness.Do("Read", 0)},
		{harness.Do("Read", 1), harness.Do("MCAS", [][3]int{{1, 1, 0}})},
		{harness.Do("Read", 0), harness.Do("Read", 1)},
	},
}

// A counting strategy counts the steps of another.
type counting struct {
	strategy.Strategy
	executions, steps float64
}

func (c *counting) Next(log []sched.Event) bool {
	c.executions, c.steps = c.executions+1, c.steps+float64(len(log))
	return c.Strategy.Next(log)
}

// An estimating strategy is a uniform random walk. The product of its numbers of choices is an
// unbiased estimate of how many schedules there are (Knuth, "Estimating the Efficiency of
// Backtrack Programs").
type estimating struct {
	*rand.Rand
	sum float64
}

func (e *estimating) Choose(c *sched.Choice) int { return c.Enabled.Nth(e.IntN(c.Enabled.Len())) }
func (*estimating) Pick(*sched.Choice, int) int  { return 0 }
func (*estimating) Coverage() strategy.Coverage  { return strategy.Coverage{} }

func (e *estimating) Next(log []sched.Event) bool {
	product := 1.0
	for _, step := range log {
		product *= float64(step.Enabled.Len())
	}
	e.sum += product
	return true
}

func eachStructure(b *testing.B, subjects []harness.Subject, threads map[string][][]harness.Call, measure func(b *testing.B, do func(rig.Stage) rig.Report)) {
	for _, s := range subjects {
		if threads[s.Name()] == nil {
			continue
		}
		b.Run(s.Name(), func(b *testing.B) {
			one, fixed, err := s.Rig(harness.Scenarios(harness.Scenario{Threads: threads[s.Name()]}))
			if err != nil {
				b.Fatal(err)
			}
			defer one.Close()
			measure(b, func(stage rig.Stage) rig.Report { return doJob(b, one, fixed, stage) })
		})
	}
}

func doJob(b *testing.B, one *rig.Rig, s *scenario.Scenario, stage rig.Stage) rig.Report {
	report := one.Do(rig.Job{Scenario: s, Stages: []rig.Stage{stage}})
	if report.Err != nil || report.Failure != nil || report.Undecided != "" {
		b.Fatal(report)
	}
	return report
}

func timed(f func()) float64 {
	start := time.Now()
	f()
	return float64(time.Since(start))
}

// roundTrip returns the cost of a bare iter.Pull round trip, in nanoseconds.
func roundTrip() float64 {
	const trips = 1_000_000
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		for yield(struct{}{}) {
			continue
		}
	})
	defer stop()
	return timed(func() {
		for range trips {
			next()
		}
	}) / trips
}

// Step gives the cost of a step in bare round trips, with set-up and verdicts. The
// further steps that assertions make are not counted as steps.
func Step(b *testing.B, subjects []harness.Subject) {
	eachStructure(b, subjects, threeByTwo, func(b *testing.B, do func(rig.Stage) rig.Report) {
		const executions = 20_000
		var bare, walked, bounded, annotated, n float64
		for b.Loop() {
			cost := func(how strategy.Strategy) (perStep, steps float64) {
				c := &counting{Strategy: how}
				return timed(func() { do(rig.Stage{Strategy: c, Limit: executions}) }) / c.steps, c.steps / c.executions
			}
			random, steps := cost(strategy.Random(1))
			systematic, _ := cost(strategy.Bounded(1, 4))
			checked := timed(func() { do(rig.Stage{Strategy: strategy.Random(1), Limit: executions / 10, Annotated: true}) })
			bare, walked, bounded, n = bare+roundTrip(), walked+random, bounded+systematic, n+1
			annotated += checked / (steps * executions / 10)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(bare/n, "ns/trip")
		b.ReportMetric(walked/bare, "random-trips/step")
		b.ReportMetric(bounded/bare, "bounded-trips/step")
		b.ReportMetric(annotated/bare, "annotated-trips/step")
	})
}

// Reduction counts the schedules that reduction runs, and estimates those of plain
// enumeration, which are far too many to run.
func Reduction(b *testing.B, subjects []harness.Subject) {
	const most, walks = 5_000_000, 100_000
	// Where both words are contended, even the reduction has too many.
	threads := maps.Clone(threeByTwo)
	threads["mcas"] = slices.Clone(threads["mcas"])
	threads["mcas"][0] = []harness.Call{harness.Do("MCAS", [][3]int{{0, 0, 1}}), harness.Do("Read", 0)}
	eachStructure(b, subjects, threads, func(b *testing.B, do func(rig.Stage) rig.Report) {
		for b.Loop() {
			reduced := do(rig.Stage{Strategy: strategy.Reduced(), Limit: most}).Executions
			if reduced == most {
				b.Fatal("the reduction did not finish")
			}
			walk := &estimating{Rand: rand.New(rand.NewPCG(1, 2))}
			do(rig.Stage{Strategy: walk, Limit: walks})
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(reduced), "reduced")
			b.ReportMetric(walk.sum/walks/float64(reduced), "times-fewer")
		}
	})
}

// Memory gives the most live heap in the first and the second half of a million executions.
func Memory(b *testing.B, subject harness.Subject) {
	for b.Loop() {
		done := make(chan error)
		go func() {
			_, err := subject.Run(b.Context(), harness.Explore, harness.Seed(1), harness.Executions(1_000_000))
			done <- err
		}()
		var live []uint64
		for running := true; running; {
			select {
			case err := <-done:
				if running = false; err != nil {
					b.Fatal(err)
				}
			case <-time.After(100 * time.Millisecond):
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				live = append(live, stats.HeapAlloc)
			}
		}
		b.ReportMetric(float64(slices.Max(live[:len(live)/2]))/1e6, "first-MB")
		b.ReportMetric(float64(slices.Max(live[len(live)/2:]))/1e6, "second-MB")
	}
}

// Faults gives the median number of executions to each fault, in each way of looking
// for it, and on how many of 20 seeds it was found within a second.
func Faults(b *testing.B, subjects []harness.Subject) {
	const seeds = 20
	for _, s := range subjects {
		for _, how := range []harness.Strategy{harness.Mixed, harness.Random, harness.PCT, harness.Bounded, harness.Exhaustive, "stress"} {
			mode, options := harness.Explore, []harness.Option{harness.Schedules(how)}
			if how == "stress" {
				mode, options = harness.Stress, []harness.Option{harness.Timeout(200 * time.Millisecond)}
			}
			if s.Expect() == "" || mode == harness.Stress && (s.Expect() == harness.Annotation || s.Expect() == harness.NotLockFree) {
				continue
			}
			b.Run(s.Name()+"/"+string(how), func(b *testing.B) {
				for b.Loop() {
					var counts []int
					var found, slowest float64
					for seed := range uint64(seeds) {
						var n int
						var err error
						took := timed(func() {
							n, err = s.FirstFailure(b.Context(), mode, append(options, harness.Seed(seed+1), harness.Budget(time.Second))...)
						})
						if err != nil {
							b.Fatal(err)
						} else if n > 0 {
							found, slowest = found+1, max(slowest, took)
						}
						counts = append(counts, cmp.Or(n, math.MaxInt))
					}
					slices.Sort(counts)
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(found, "found")
					b.ReportMetric(slowest/1e6, "slowest-ms")
					if median := counts[seeds/2]; median < math.MaxInt {
						b.ReportMetric(float64(median), "executions")
					}
				}
			})
		}
	}
}
