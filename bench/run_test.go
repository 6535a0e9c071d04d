package bench_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

func ExampleRun() {
	results, err := bench.Run(context.Background(), bench.Options{
		Structures: []subject.Structure{subject.OfCounter("mine", lockfree.NewCounter)},
		Schemes:    []reclaim.Scheme{scheme.Hazard(), scheme.Immediate()},
		Threads:    []int{2}, Reads: []int{50}, Duration: 5 * time.Millisecond,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, m := range results.Measurements {
		fmt.Println(m.Scheme, m.Verdict, len(m.Repeats))
	}
	// Output:
	// hazard pass 3
	// immediate fail 0
}

// counter measures the counter, with writes alone.
func counter(schemes ...reclaim.Scheme) bench.Options {
	return bench.Options{
		Structures: lockfree.Structures()[:1], Schemes: schemes,
		Threads: []int{1}, Reads: []int{0}, Repeats: 1, Duration: 5 * time.Millisecond,
	}
}

func run(t *testing.T, c bench.Options) []bench.Measurement {
	t.Helper()
	results, err := bench.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return results.Measurements
}

func TestAStalledThread(t *testing.T) {
	c := counter(scheme.Hazard(), scheme.Epoch(), scheme.RCU())
	c.Stall, c.Duration = true, 300*time.Millisecond
	all := run(t, c)
	hazard, epoch, rcu := all[0], all[1], all[2]
	if hazard.Blocked || hazard.Bound != 128 || hazard.PeakUnreclaimed > 128 || hazard.Ops <= 128 || hazard.Reused == 0 {
		t.Errorf("%+v", hazard)
	}
	// Every operation retires a node, and none is freed.
	if epoch.Blocked || epoch.PeakUnreclaimed < epoch.Ops || epoch.Garbage[len(epoch.Garbage)-1].Unreclaimed != epoch.PeakUnreclaimed {
		t.Errorf("%+v", epoch)
	}
	if !rcu.Blocked || rcu.Verdict != harness.Pass {
		t.Errorf("%+v", rcu)
	}
}

func TestTheCapEndsARun(t *testing.T) {
	c := counter(scheme.Leak())
	c.Duration, c.MaxMemory = time.Hour, 2<<20
	if m := run(t, c)[0]; !m.Capped || m.PeakHeap <= c.MaxMemory || m.PeakUnreclaimed < m.Ops {
		t.Errorf("%+v", m)
	}
}

func TestRepeatsAreInterleavedAndSummedUp(t *testing.T) {
	c := counter(scheme.GC(), scheme.Leak())
	c.Threads, c.Repeats = []int{1000, 1}, 3
	var order []string
	c.Progress = func(done, total int, what string) {
		if done != len(order) || total != 2+12 {
			t.Errorf("%s is %d of %d", what, done, total)
		}
		order = append(order, what)
	}
	all := run(t, c)
	for round := range slices.Chunk(order[2:], 4) {
		if len(slices.Compact(slices.Sorted(slices.Values(round)))) != 4 {
			t.Errorf("a round repeats itself: %q", round)
		}
	}
	for _, m := range all {
		lowest, highest := m.Range()
		if len(m.Repeats) != 3 || lowest <= 0 || lowest > m.OpsPerSecond || m.OpsPerSecond > highest || m.P50 > m.P99 || m.P99 > m.P999 ||
			m.Oversubscribed != (m.Threads == 1000) || m.MeanUnreclaimed > float64(m.PeakUnreclaimed) {
			t.Errorf("%+v", m)
		}
	}
	if gc := all[0]; gc.BytesPerOp < 4 {
		t.Errorf("the collector's nodes were not counted: %+v", gc)
	}
}

// counting is the counter, with a workload of the test's own.
func counting(op func(kind int)) []subject.Structure {
	return []subject.Structure{subject.New("counting", lockfree.NewCounter, func(s reclaim.Scheme, _ int) subject.Workload {
		of := func(kind int) func(*reclaim.Thread, int) { return func(*reclaim.Thread, int) { op(kind) } }
		return subject.Workload{Domain: lockfree.NewCounter(s).Domain(), Read: of(0), Insert: of(1), Remove: of(2)}
	}, harness.Op0("Inc", func(c *lockfree.Counter) (count int64) {
		c.Domain().With(func(t *reclaim.Thread) { count = c.Inc(t) })
		return count
	}))}
}

func TestEveryOperationIsCountedAndTheMixIsAsAsked(t *testing.T) {
	for _, reads := range []int{0, 90, 100} {
		var calls [3]int64
		c := counter(scheme.GC())
		c.Structures, c.Reads, c.Warmup, c.Size = counting(func(kind int) { calls[kind]++ }), []int{reads}, 1, 10
		c.Duration = 50 * time.Millisecond
		m := run(t, c)[0]
		calls[1] -= 10 // which filled it
		total := calls[0] + calls[1] + calls[2]
		share := 100 * float64(calls[0]) / float64(total)
		if total != m.Ops+1 || calls[1]-calls[2] > 1 || calls[2]-calls[1] > 1 || total > 5000 && (share < float64(reads-3) || share > float64(reads+3)) {
			t.Errorf("%d%% reads: %v were called, and %d counted after a warm-up of one", reads, calls, m.Ops)
		}
	}
}

func TestWhatCannotBeMeasuredGetsNoFigures(t *testing.T) {
	faulty, err := scheme.Named("rcu-skips-thread")
	if err != nil {
		t.Fatal(err)
	}
	c := counter(faulty)
	if m := run(t, c)[0]; m.Verdict != harness.Fail || m.Kind != harness.GracePeriod || m.Ops != 0 {
		t.Errorf("%+v", m)
	}

	// Real threads may pass what exploration could not decide.
	misspelt := scheme.Epoch()
	misspelt.Protects = "pred protects(t, _, _) = t.insde"
	if m := run(t, counter(misspelt))[0]; m.Verdict != harness.Unknown || !strings.Contains(m.Message, "insde") || m.Ops != 0 {
		t.Errorf("%+v", m)
	}

	c = counter(scheme.GC())
	c.Structures = counting(func(kind int) { _ = make([]int, 1-kind) })
	if m := run(t, c)[0]; m.Verdict != harness.Fail || m.Kind != harness.Panic || m.Ops != 0 {
		t.Errorf("%+v", m)
	}

	c.Structures, c.Stall = counting(func(int) {}), true
	if _, err := bench.Run(t.Context(), c); err == nil || !strings.Contains(err.Error(), "enters no section") {
		t.Error(err)
	}
}

func TestAnInterruptedRunKeepsWhatItHas(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := counter(scheme.GC())
	c.Threads = []int{1, 2}
	c.Progress = func(done, _ int, _ string) {
		if done == 2 {
			cancel()
		}
	}
	if results, err := bench.Run(ctx, c); !errors.Is(err, context.Canceled) || len(results.Measurements) != 1 {
		t.Error(results, err)
	}
}

func TestABadConfigIsRefused(t *testing.T) {
	for want, c := range map[string]bench.Options{
		"threads":     {Threads: []int{0}},
		"reads":       {Reads: []int{101}},
		"repeats":     {Repeats: -1},
		"size":        {Size: -1},
		"duration":    {Duration: -time.Second},
		"warm-up":     {Warmup: -time.Second},
		"two schemes": {Schemes: []reclaim.Scheme{scheme.GC(), scheme.GC()}},
		"New":         {Schemes: []reclaim.Scheme{{Name: "mine"}}},
		"no name":     {Structures: []subject.Structure{{}}},
	} {
		if results, err := bench.Run(t.Context(), c); results != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Error(want, err)
		}
	}
}
