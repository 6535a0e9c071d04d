package bench

import (
	"math/bits"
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
	// operations are a read, an insertion and a removal, and write says which write is next.
	operations [4]func(*reclaim.Thread, int)
	write      uint64
	keys       uint64
	readsBelow uint64 // out of 1<<32
	random     uint64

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

func newWorker(keys, reads int, seed uint64) *worker {
	return &worker{
		write: 1, keys: uint64(keys), readsBelow: uint64(reads) << 32 / 100, random: seed,
		latency: hdrhistogram.New(1, int64(longestLatency), 2),
	}
}

func (w *worker) join(load subject.Workload, collected bool) {
	w.thread, w.operations = load.Domain.Join(), [4]func(*reclaim.Thread, int){load.Read, load.Insert, load.Remove}
	if collected {
		w.collector = newCollector()
	}
}

// next is Wang Yi's wyrand.
func next(state uint64) (newState, random uint64) {
	state += 0xa0761d6478bd642f
	high, low := bits.Mul64(state, state^0xe7037ed1a0b428db)
	return state, high ^ low
}

// draw picks an operation and its key. It has no branch, so that one call is all that the
// processor can mispredict.
func (w *worker) draw() (operation func(*reclaim.Thread, int), key int) {
	var r uint64
	w.random, r = next(w.random)
	writes := -((w.readsBelow - 1 - r&(1<<32-1)) >> 63) // all ones, or none
	operation = w.operations[w.write&writes&3]
	w.write ^= 3 & writes
	return operation, int(r >> 32 * w.keys >> 32)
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
		var r uint64
		w.random, r = next(w.random)
		for range r & mask {
			operation, key := w.draw()
			operation(w.thread, key)
		}
		operation, key := w.draw()
		before := time.Since(start)
		operation(w.thread, key)
		now := time.Since(start)

		w.ops += int64(r&mask) + 1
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
