package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// A trial measures one combination once, on a new instance.
type trial struct {
	*Options
	structure      subject.Structure
	scheme         reclaim.Scheme
	threads, reads int
	seed           uint64

	crew     *crew
	staller  *staller
	parked   int32 // goroutines
	workload subject.Workload
	workers  []*worker
}

// A repeat is what came of a trial.
type repeat struct {
	Figures
	garbage         []Sample
	blocked, capped bool
	bound           int
}

func (t *trial) measure(ctx context.Context) (repeat, error) {
	t.crew, t.staller = newCrew(t.MaxMemory), newStaller()
	defer t.crew.ticker.Stop()
	defer t.staller.resume()
	if err := t.prepare(ctx); err != nil {
		return repeat{}, err
	}
	// A heap that outgrows the cap in the warm-up leaves that as the only thing to report.
	r, err := t.phase(ctx, t.Warmup)
	if err == nil && !r.capped && t.Stall {
		err = t.stall(ctx)
	}
	if err == nil && !r.capped {
		r, err = t.phase(ctx, t.Duration)
	}
	if err != nil {
		return repeat{}, err
	}

	t.staller.resume()
	for _, w := range t.workers {
		t.crew.start(w.thread.Leave)
	}
	joined := t.threads
	if t.Stall {
		joined++
	}
	r.bound, _ = t.workload.Domain.Bound(joined)
	return r, t.crew.finish(ctx, 0, time.Now())
}

// prepare makes the instance and its workers, and fills it.
func (t *trial) prepare(ctx context.Context) error {
	seeds := rand.New(rand.NewPCG(t.seed, 0))
	for range t.threads {
		t.workers = append(t.workers, newWorker(2*t.Size, seeds.Uint64()))
	}
	runtime.GC()
	t.crew.baseline = t.crew.heapSize()
	var invalid error
	t.crew.start(func() {
		if t.workload = t.structure.Workload(t.staller.wrap(t.scheme), t.Size); !isWhole(t.workload) {
			invalid = errors.New("its workload needs a Domain, a Read, an Insert and a Remove")
			return
		}
		for i, w := range t.workers {
			w.join(t.workload, t.reads, t.scheme.Collected)
			// Every other key is put in, which is where random writes would leave a set. In falling
			// order, that is quick even for a sorted list.
			for key := 2 * (t.Size - 1); i == 0 && key >= 0 && !t.crew.stop.Load(); key -= 2 {
				t.workload.Insert(w.thread, key)
			}
		}
	})
	const slowInsert = 10 * time.Microsecond
	if err := t.crew.finish(ctx, 0, time.Now().Add(time.Duration(t.Size)*slowInsert)); err != nil {
		return err
	}
	if t.crew.capped {
		return fmt.Errorf("%d items do not fit in the cap on memory, %s", t.Size, humanize.IBytes(t.MaxMemory))
	}
	return invalid
}

func isWhole(w subject.Workload) bool {
	return w.Domain != nil && w.Read != nil && w.Insert != nil && w.Remove != nil
}

// stall returns once a thread is parked in a read of a key in the middle.
func (t *trial) stall(ctx context.Context) error {
	t.staller.armed.Store(true)
	t.crew.start(func() {
		t.workload.Domain.With(func(thread *reclaim.Thread) { t.workload.Read(thread, t.Size) })
	})
	for waited := time.Duration(0); t.crew.running.Load() > 0 && waited < hungAfter; {
		select {
		case <-t.staller.parked:
			t.parked = 1
			return nil
		case <-t.crew.ticker.C:
			waited += tick
		}
	}
	return cmp.Or(t.crew.finish(ctx, 0, time.Now()), errors.New("no thread can be stalled, since its Read enters no section"))
}

// phase runs the workers for a time.
func (t *trial) phase(ctx context.Context, duration time.Duration) (r repeat, err error) {
	var start time.Time
	var before, after runtime.MemStats
	ready, gate := make(chan struct{}, len(t.workers)), make(chan struct{})
	for _, w := range t.workers {
		t.crew.start(func() {
			ready <- struct{}{}
			<-gate
			w.work(start, duration, &t.crew.stop)
		})
	}
	for range t.workers {
		<-ready
	}
	runtime.ReadMemStats(&before)
	start = time.Now()
	close(gate)

	due := start.Add(duration)
	// Workers are blocked if they end only once the stalled thread goes on.
	if r.blocked = t.parked > 0 && !t.crew.await(ctx, t.parked, due, blockedAfter); r.blocked {
		t.staller.resume()
		t.parked = 0
	}
	if err := t.crew.finish(ctx, t.parked, due); err != nil {
		return r, err
	}
	runtime.ReadMemStats(&after)
	r.capped, r.PeakHeap = t.crew.capped, t.crew.peak
	r.takeWork(t.workers, duration)
	r.takeMemory(&before, &after)
	return r, nil
}

func (r *repeat) takeWork(workers []*worker, duration time.Duration) {
	latency := workers[0].latency
	for i, w := range workers {
		if r.Ops, r.Elapsed = r.Ops+w.ops, max(r.Elapsed, w.ended, 1); i > 0 {
			latency.Merge(w.latency)
		}
	}
	r.OpsPerSecond = float64(r.Ops) / r.Elapsed.Seconds()
	at := func(percentile float64) time.Duration { return time.Duration(latency.ValueAtQuantile(percentile)) }
	r.P50, r.P99, r.P999 = at(50), at(99), at(99.9)

	// Each worker's peak counts as if all came at once, so the total is never too low. One that
	// did not run in an interval still holds what it last did.
	width, held := max(duration/intervals, 1), make([]int64, len(workers))
	for k := 0; k < intervals && time.Duration(k)*width < r.Elapsed; k++ {
		sample := Sample{At: time.Duration(k+1) * width}
		for i, w := range workers {
			in := w.garbage[k]
			if in.samples == 0 {
				in = interval{held[i], held[i], held[i], 1}
			}
			held[i] = in.last
			sample.Unreclaimed += in.peak
			r.MeanUnreclaimed += float64(in.sum) / float64(in.samples)
		}
		r.garbage, r.PeakUnreclaimed = append(r.garbage, sample), max(r.PeakUnreclaimed, sample.Unreclaimed)
	}
	r.MeanUnreclaimed /= float64(len(r.garbage))
}

func (r *repeat) takeMemory(before, after *runtime.MemStats) {
	r.AllocsPerOp = float64(after.Mallocs-before.Mallocs) / float64(r.Ops)
	r.BytesPerOp = float64(after.TotalAlloc-before.TotalAlloc) / float64(r.Ops)
	r.Collections, r.Pauses = int(after.NumGC-before.NumGC), time.Duration(after.PauseTotalNs-before.PauseTotalNs)
	for k := range min(r.Collections, len(after.PauseNs)) {
		r.LongestPause = max(r.LongestPause, time.Duration(after.PauseNs[(int(after.NumGC)-1-k)%len(after.PauseNs)]))
	}
}
