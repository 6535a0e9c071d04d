package bench

import (
	"sync"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
)

// BenchmarkStress runs rounds on real threads: a new instance, the scenario, and
// the verdict of each judge.
func BenchmarkStress(b *testing.B) { benchmarkMode(b, harness.Stress) }

// BenchmarkExplore runs executions under the scheduler, with all the judges.
func BenchmarkExplore(b *testing.B) { benchmarkMode(b, harness.Explore) }

func benchmarkMode(b *testing.B, mode harness.Mode) {
	subjects := catalog.All()
	if mode == harness.Stress {
		subjects = append(subjects, harness.NewSubject("sync.Map", func() *sync.Map { return new(sync.Map) },
			harness.Methods("Load", "Store", "Delete", "LoadOrStore", "CompareAndSwap")))
	}
	for _, s := range subjects {
		if s.Expect() != "" {
			continue
		}
		b.Run(s.Name(), func(b *testing.B) {
			r, err := s.Run(b.Context(), mode, harness.Seed(1), harness.Executions(b.N))
			if err != nil || r.Verdict == harness.Fail {
				b.Fatal(r, err)
			}
			b.ReportMetric(float64(r.Executions)/r.Elapsed.Seconds(), "rounds/s")
			b.ReportMetric(100*float64(r.Overlapped)/float64(r.Executions), "%overlap")
		})
	}
}
