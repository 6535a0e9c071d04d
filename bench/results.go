package bench

import (
	"slices"
	"time"

	"github.com/linpoint/linpoint/harness"
)

// Results are what a run measured.
type Results struct {
	Machine Machine
	// Options have their defaults filled in.
	Options Options
	// Measurements are in order of structure, share of reads, threads and scheme.
	Measurements []Measurement
}

// A Measurement is of one combination.
type Measurement struct {
	Structure, Scheme string
	// Threads does not count the one that is stalled. Reads is in per cent.
	Threads, Reads int
	Stalled        bool
	// Oversubscribed says that there were more threads than cores, so that the figures are
	// largely those of Go's scheduler.
	Oversubscribed bool

	// Verdict is that of the correctness run, unless the structure then panicked or hung as it was
	// measured. Only a pass has figures. Otherwise Message says why, and Kind is that of a failure.
	Verdict harness.Verdict
	Kind    harness.Kind
	Message string
	// Reused counts the nodes that the correctness run reused.
	Reused int

	// Blocked says that threads could not go on until the stalled one did. It is not repeated.
	Blocked bool
	// Capped says that a repeat was ended early, because its heap outgrew Options.MaxMemory.
	Capped bool
	// Bound is the most unreclaimed nodes that the scheme allows itself, or 0 if it states none.
	Bound int

	// Figures sums up the Repeats. It has the highest of their peaks, and the median of the rest.
	Figures
	Repeats []Figures
	// Garbage follows the unreclaimed nodes through the repeat that had the most.
	Garbage []Sample
}

// Figures are what was measured.
type Figures struct {
	Ops          int64
	Elapsed      time.Duration
	OpsPerSecond float64
	// The percentiles of latency are of about one operation in 32, and include Machine.Clock.
	P50, P99, P999 time.Duration
	// Unreclaimed nodes have been retired and not freed. Under Go's collector, they are those
	// retired since it last finished a cycle.
	PeakUnreclaimed int64
	MeanUnreclaimed float64
	// PeakHeap is the most bytes by which the heap grew, from before the structure was made.
	PeakHeap                uint64
	AllocsPerOp, BytesPerOp float64
	// Collections counts the cycles of Go's collector, which stopped all threads for Pauses in
	// all, and for at most LongestPause in one cycle.
	Collections          int
	Pauses, LongestPause time.Duration
}

// A Sample is the most unreclaimed nodes in the interval that ends at a time.
type Sample struct {
	At          time.Duration
	Unreclaimed int64
}

// Range returns the lowest and highest throughput of the repeats.
func (m Measurement) Range() (lowest, highest float64) {
	for i, f := range m.Repeats {
		if highest = max(highest, f.OpsPerSecond); i == 0 || f.OpsPerSecond < lowest {
			lowest = f.OpsPerSecond
		}
	}
	return lowest, highest
}

// add takes in a repeat.
func (m *Measurement) add(r repeat) {
	if len(m.Repeats) == 0 || r.PeakUnreclaimed > m.PeakUnreclaimed {
		m.Garbage = r.garbage
	}
	m.Repeats = append(m.Repeats, r.Figures)
	m.Blocked, m.Capped, m.Bound = m.Blocked || r.blocked, m.Capped || r.capped, r.bound
	all := m.Repeats
	m.Figures = Figures{
		Ops:             median(all, func(f Figures) int64 { return f.Ops }),
		Elapsed:         median(all, func(f Figures) time.Duration { return f.Elapsed }),
		OpsPerSecond:    median(all, func(f Figures) float64 { return f.OpsPerSecond }),
		P50:             median(all, func(f Figures) time.Duration { return f.P50 }),
		P99:             median(all, func(f Figures) time.Duration { return f.P99 }),
		P999:            median(all, func(f Figures) time.Duration { return f.P999 }),
		PeakUnreclaimed: max(m.PeakUnreclaimed, r.PeakUnreclaimed),
		MeanUnreclaimed: median(all, func(f Figures) float64 { return f.MeanUnreclaimed }),
		PeakHeap:        max(m.PeakHeap, r.PeakHeap),
		AllocsPerOp:     median(all, func(f Figures) float64 { return f.AllocsPerOp }),
		BytesPerOp:      median(all, func(f Figures) float64 { return f.BytesPerOp }),
		Collections:     median(all, func(f Figures) int { return f.Collections }),
		Pauses:          median(all, func(f Figures) time.Duration { return f.Pauses }),
		LongestPause:    max(m.LongestPause, r.LongestPause),
	}
}

// reject takes away the figures of a combination that has turned out to be wrong.
func (m *Measurement) reject(kind harness.Kind, message string) {
	m.Verdict, m.Kind, m.Message = harness.Fail, kind, message
	m.Figures, m.Repeats, m.Garbage, m.Blocked, m.Capped = Figures{}, nil, nil, false, false
}

func median[N ~int | ~int64 | ~float64](all []Figures, of func(Figures) N) N {
	var values []N
	for _, f := range all {
		values = append(values, of(f))
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
