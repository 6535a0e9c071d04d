package bench

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// These are the targets of docs/reclamation.md. Each goes through the real measuring loop, and
// b.N counts repeats.

func once(b *testing.B, structure subject.Structure, s reclaim.Scheme, threads, reads int) Figures {
	c := &Options{Duration: 40 * time.Millisecond, Warmup: 20 * time.Millisecond, Size: 256, MaxMemory: 1 << 30}
	r, err := (&trial{Options: c, structure: structure, scheme: s, threads: threads, reads: reads}).measure(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	return r.Figures
}

func middle(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkMeasuringLoop times an empty operation, which is all overhead.
func BenchmarkMeasuringLoop(b *testing.B) {
	empty := subject.New("empty", lockfree.NewCounter, func(s reclaim.Scheme, _ int) subject.Workload {
		return subject.Workload{
			Domain: lockfree.NewCounter(s).Domain(),
			Read:   func(*reclaim.Thread, int) {}, Insert: func(*reclaim.Thread, int) {}, Remove: func(*reclaim.Thread, int) {},
		}
	})
	for _, reads := range []int{50, 90, 100} {
		b.Run(fmt.Sprint("reads=", reads), func(b *testing.B) {
			var each []float64
			for range b.N {
				each = append(each, 1e9/once(b, empty, scheme.GC(), 1, reads).OpsPerSecond)
			}
			b.ReportMetric(middle(each), "ns/op")
		})
	}
}

// BenchmarkSteadyAllocations gives the most allocations of any structure, with writes alone.
func BenchmarkSteadyAllocations(b *testing.B) {
	for _, s := range []reclaim.Scheme{scheme.Hazard(), scheme.RCU(), scheme.Epoch(), scheme.QSBR(), scheme.Eras()} {
		b.Run(s.Name, func(b *testing.B) {
			most := 0.0
			for _, structure := range lockfree.Structures() {
				var each []float64
				for range b.N {
					each = append(each, once(b, structure, s, 2, 0).AllocsPerOp)
				}
				most = max(most, middle(each))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(most*1e6, "allocs/Mop")
		})
	}
}

// BenchmarkReadOnlyList gives each scheme's time for a search, as a multiple of leak's. They take
// turns, so that each sees the same machine.
func BenchmarkReadOnlyList(b *testing.B) {
	list, err := lockfree.Named("harris-michael")
	if err != nil {
		b.Fatal(err)
	}
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			ratios := map[string][]float64{}
			var leaks []float64
			for range b.N {
				leak := once(b, list, scheme.Leak(), threads, 100).OpsPerSecond
				leaks = append(leaks, 1e9/leak)
				for _, s := range []reclaim.Scheme{scheme.Epoch(), scheme.QSBR(), scheme.RCU(), scheme.Eras(), scheme.Hazard()} {
					ratios[s.Name] = append(ratios[s.Name], leak/once(b, list, s, threads, 100).OpsPerSecond)
				}
			}
			b.ReportMetric(middle(leaks), "ns/op")
			for name, all := range ratios {
				b.ReportMetric(middle(all), name+"/leak")
			}
		})
	}
}
