package bench

import (
	"math/rand/v2"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// A worker is one thread of a benchmark. It keeps its own accounts, so that nothing need
// interrupt it or share its cache lines.
type worker struct {
	_      [128]byte
	thread *reclaim.Thread
	subject.Workload
	// script is the operations, which are made in turn, over and over, with random keys. Drawing
	// each at random too would cost more than the fastest of them, in mispredicted branches.
	script       [scriptLength]operation
	place        uint // in the script
	keys, random uint64

	ops     int64
	ended   time.Duration
	latency *hdrhistogram.Histogram
	garbage [intervals]interval
	// collector is nil unless Go's collector frees the nodes.
	collector *collector
	_         [128]byte
}

// intervals is how finely garbage is followed through time.
const intervals = 100

// An interval sums up what one worker saw of its unreclaimed nodes.
type interval struct {
	peak, last, sum, samples int64
}

const longestLatency = time.Minute

type operation uint8

const (
	read operation = iota
	insert
	remove
)

// scriptLength allows any whole percentage of reads, with as many insertions as removals.
const scriptLength = 200

func newWorker(keys int, seed uint64) *worker {
	return &worker{keys: uint64(keys), random: seed, latency: hdrhistogram.New(1, int64(longestLatency), 2)}
}

func (w *worker) join(load subject.Workload, reads int, collected bool) {
	w.thread, w.Workload = load.Domain.Join(), load
	write, other := insert, remove
	for i, rank := range rand.New(rand.NewPCG(w.random, 0)).Perm(scriptLength) {
		if rank >= reads*scriptLength/100 {
			w.script[i] = write
			write, other = other, write
		}
	}
	if collected {
		w.collector = newCollector()
	}
}

// draw returns a random number below n. It is Knuth's linear congruential generator, of which it
// uses the high bits.
func (w *worker) draw(n uint64) uint64 {
	w.random = w.random*6364136223846793005 + 1442695040888963407
	return w.random >> 32 * n >> 32
}

// perform makes the next n operations. Each kind has a call of its own, since processors learn a
// pattern of branches far better than one of targets.
func (w *worker) perform(n uint64) {
	for range n {
		if w.place++; w.place >= scriptLength {
			w.place = 0
		}
		switch key := int(w.draw(w.keys)); w.script[w.place] {
		case read:
			w.Read(w.thread, key)
		case insert:
			w.Insert(w.thread, key)
		default:
			w.Remove(w.thread, key)
		}
	}
}

// work is the measuring loop. It runs batches of operations, and times the last of each, since
// the clock costs more than an operation does. A batch's length is random, so that it cannot
// keep step with a scheme's own batches.
func (w *worker) work(start time.Time, duration time.Duration, stop *atomic.Bool) {
	const (
		longestBatch = 63
		slowBatch    = time.Millisecond // beyond which they are shortened, so as to end on time
	)
	w.ops, w.ended, w.garbage = 0, 0, [intervals]interval{}
	w.latency.Reset()
	w.thread.Unreclaimed() // forgets the last peak
	width, current := max(duration/intervals, 1), 0
	w.account(0, current)
	for mask := uint64(0); ; {
		untimed := w.draw(mask + 1)
		w.perform(untimed)
		before := time.Since(start)
		w.perform(1)
		now := time.Since(start)

		w.ops += int64(untimed) + 1
		_ = w.latency.RecordValue(int64(min(now-before, longestLatency))) // it is within the range
		for current < intervals-1 && now >= time.Duration(current+1)*width {
			current++
		}
		w.account(now, current)
		if mask = (mask<<1 | 1) & longestBatch; now-w.ended > slowBatch {
			mask >>= 2
		}
		if w.ended = now; now >= duration || stop.Load() {
			return
		}
	}
}

func (w *worker) account(now time.Duration, current int) {
	held, peak := w.thread.Unreclaimed()
	if w.collector != nil {
		held = w.collector.unreclaimed(now, held)
		peak = held
	}
	in := &w.garbage[current]
	if in.samples == 0 || int64(peak) > in.peak {
		in.peak = int64(peak)
	}
	in.last, in.sum, in.samples = int64(held), in.sum+int64(held), in.samples+1
}

// A collector takes each cycle of Go's collector to free all that a worker had retired by then.
// Some survive to the next cycle, so that is an underestimate.
type collector struct {
	cycles    [1]metrics.Sample
	seen      uint64
	askedAt   time.Duration
	collected int
}

func newCollector() *collector {
	return &collector{cycles: [1]metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}}}
}

func (c *collector) unreclaimed(now time.Duration, retired int) int {
	const pause = 250 * time.Microsecond // which is a thousand times what it costs to ask
	if now < c.askedAt || now-c.askedAt >= pause {
		metrics.Read(c.cycles[:])
		if c.askedAt = now; c.cycles[0].Value.Uint64() != c.seen {
			c.seen, c.collected = c.cycles[0].Value.Uint64(), retired
		}
	}
	return retired - c.collected
}
