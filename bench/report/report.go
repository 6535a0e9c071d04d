// Package report writes the results of package bench: as a table, as JSON, as CSV, for benchstat,
// and as a page of plots. It is apart from bench so that measuring compiles none of their
// libraries.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/harness"
)

// version is that of the formats that are for programs to read.
const version = 1

// method says what the figures were measured on, and how.
func method(r *bench.Results) []string {
	m, c := r.Machine, r.Options
	lines := []string{
		fmt.Sprintf("%s, %s, %s/%s, %s, GOGC=%d.", printable(m.CPU), english.Plural(m.Cores, "core", ""), m.OS, m.Arch, m.GoVersion, m.GOGC),
		fmt.Sprintf("%s of %v each, after %v of warm-up, on about %s, with seed %d.",
			english.Plural(c.Repeats, "repeat", ""), c.Duration, c.Warmup, english.Plural(c.Size, "item", ""), c.Seed),
		fmt.Sprintf("Figures are medians, and ± is half the range. Latencies include %v for the clock.", m.Clock),
	}
	if c.Stall {
		lines = append(lines, "One more thread was stalled in a section throughout.")
	}
	return lines
}

// remarks lists what a reader of the figures must know.
func remarks(m bench.Measurement) string {
	var all []string
	add := func(applies bool, text string) {
		if applies {
			all = append(all, text)
		}
	}
	add(m.Verdict == harness.Fail, "fail: "+string(m.Kind))
	add(m.Verdict == harness.Unknown, "unknown")
	add(m.Blocked, "blocked")
	add(m.Capped, "memory cap reached")
	add(m.Bound > 0 && m.PeakUnreclaimed > int64(m.Bound), fmt.Sprint("over its bound of ", m.Bound))
	add(m.Bound > 0 && m.PeakUnreclaimed <= int64(m.Bound) && m.Stalled, fmt.Sprint("within its bound of ", m.Bound))
	add(m.Oversubscribed && m.Verdict == harness.Pass, "more threads than cores")
	return strings.Join(all, "; ")
}

// failures says, once for each structure and scheme, why there are no figures.
func failures(r *bench.Results) (lines []string) {
	told := map[[2]string]bool{}
	for _, m := range r.Measurements {
		if pair := [2]string{m.Structure, m.Scheme}; m.Verdict != harness.Pass && !told[pair] {
			told[pair] = true
			lines = append(lines, printable(fmt.Sprintf("%s under %s has no figures (%s): %s", m.Structure, m.Scheme, remarks(m), m.Message)))
		}
	}
	return lines
}

// groups splits measurements into runs that have the same key.
func groups[K comparable](all []bench.Measurement, key func(bench.Measurement) K) (runs [][]bench.Measurement) {
	for i, m := range all {
		if i == 0 || key(m) != key(all[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], m)
	}
	return runs
}

// A panel is the measurements of one structure at one share of reads.
type panel []bench.Measurement

func panels(r *bench.Results) (all []panel) {
	for _, run := range groups(r.Measurements, func(m bench.Measurement) string { return fmt.Sprint(m.Reads, " ", m.Structure) }) {
		all = append(all, run)
	}
	return all
}

func (p panel) title() string {
	return fmt.Sprintf("%s, %d%% reads", printable(p[0].Structure), p[0].Reads)
}

var header = []string{"scheme", "threads", "Mop/s", "±", "p50", "p99", "p99.9", "peak garbage", "mean", "heap", "allocs/op", "GC pauses", "remarks"}

// rows returns the panel in words, under the header.
func (p panel) rows() (rows [][]string) {
	for _, m := range p {
		row := make([]string, len(header))
		row[0], row[1], row[len(row)-1] = printable(m.Scheme), strconv.Itoa(m.Threads), remarks(m)
		if m.Verdict == harness.Pass && !m.Blocked {
			copy(row[2:], []string{significant(m.OpsPerSecond / 1e6), spread(m), brief(m.P50), brief(m.P99), brief(m.P999)})
		}
		if m.Verdict == harness.Pass {
			copy(row[7:], []string{
				humanize.Comma(m.PeakUnreclaimed), humanize.Comma(int64(m.MeanUnreclaimed + 0.5)), humanize.IBytes(m.PeakHeap),
				strconv.FormatFloat(m.AllocsPerOp, 'f', 3, 64), pauses(m),
			})
		}
		rows = append(rows, row)
	}
	return rows
}

func spread(m bench.Measurement) string {
	if len(m.Repeats) < 2 {
		return ""
	}
	lowest, highest := m.Range()
	return fmt.Sprintf("%.0f%%", 50*(highest-lowest)/m.OpsPerSecond)
}

func pauses(m bench.Measurement) string {
	if m.Collections == 0 {
		return "none"
	}
	return fmt.Sprintf("%s in %d", brief(m.Pauses), m.Collections)
}

// significant gives three figures.
func significant(x float64) string {
	decimals := 0
	for limit := 99.95; x < limit && decimals < 6; limit /= 10 {
		decimals++
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func brief(d time.Duration) string {
	switch {
	case d < time.Microsecond:
		return fmt.Sprintf("%dns", d.Nanoseconds())
	case d < time.Millisecond:
		return significant(float64(d)/1e3) + "µs"
	}
	return significant(float64(d)/1e6) + "ms"
}

// printable keeps a user's text on one line, and free of what a terminal would act on.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}
