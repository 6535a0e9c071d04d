package report

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/dustin/go-humanize/english"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/harness"
)

// A series is one scheme's figures in a panel, by rising threads.
type series struct {
	style
	measurements []bench.Measurement
}

func (s series) last() bench.Measurement { return s.measurements[len(s.measurements)-1] }

// series gives each scheme the style of its place in a list, so that all panels agree.
func (p panel) series(schemes []string) (all []series) {
	for i, name := range schemes {
		own := slices.DeleteFunc(slices.Clone(p), func(m bench.Measurement) bool { return m.Scheme != name || m.Verdict != harness.Pass })
		if len(own) > 0 {
			all = append(all, series{style(i), own})
		}
	}
	return all
}

// dodge moves the i'th of n series a little aside, so that points that are equal can all be seen.
func dodge(i, n int) float64 { return 0.2 * (float64(i) - float64(n-1)/2) / float64(n) }

func throughput(all []series) *figure {
	f := newFigure("Throughput: median and range", "threads", "million operations a second")
	var threads []int
	marks := map[int]string{}
	for _, s := range all {
		for _, m := range s.measurements {
			if threads = append(threads, m.Threads); m.Oversubscribed {
				marks[m.Threads], f.X.Label.Text = "*", "threads (* more than cores)"
			}
		}
	}
	threads = slices.Compact(slices.Sorted(slices.Values(threads)))
	for i, s := range all {
		var medians plotter.XYs
		for _, m := range s.measurements {
			if m.Blocked {
				continue
			}
			x := float64(slices.Index(threads, m.Threads)) + dodge(i, len(all))
			lowest, highest := m.Range()
			bar := s.line()
			bar.Width /= 2
			f.addLine(plotter.XYs{{X: x, Y: lowest / 1e6}, {X: x, Y: highest / 1e6}}, bar)
			medians = append(medians, plotter.XY{X: x, Y: m.OpsPerSecond / 1e6})
		}
		f.addLine(medians, s.line())
		f.addGlyphs(medians, s.glyph())
	}
	var labels []string
	for _, n := range threads {
		labels = append(labels, strconv.Itoa(n)+marks[n])
	}
	f.categories(labels)
	linear(&f.Y)
	return f
}

// busiest returns the series that reach the most threads, and that number in words.
func busiest(all []series) ([]series, string) {
	most := slices.MaxFunc(all, func(a, b series) int { return a.last().Threads - b.last().Threads }).last().Threads
	return slices.DeleteFunc(slices.Clone(all), func(s series) bool { return s.last().Threads < most }), english.Plural(most, "thread", "")
}

func garbage(all []series) *figure {
	all, threads := busiest(all)
	if all[0].last().Stalled {
		threads += " and 1 stalled"
	}
	f := newFigure("Garbage over time, "+threads, "milliseconds", "unreclaimed nodes")
	for i, s := range all {
		m := s.last()
		var points, marked plotter.XYs
		for k, sample := range m.Garbage {
			points = append(points, plotter.XY{X: float64(sample.At) / float64(time.Millisecond), Y: float64(max(sample.Unreclaimed, 1))})
			if (k+3*i)%25 == 20 {
				marked = append(marked, points[k])
			}
		}
		f.addLine(points, s.line())
		f.addGlyphs(marked, s.glyph())
		if m.Bound > 0 && len(points) > 0 {
			end, dashed := plotter.XY{X: points[len(points)-1].X, Y: float64(m.Bound)}, s.line()
			dashed.Width, dashed.Dashes = 0.8, []vg.Length{4, 3}
			f.addLine(plotter.XYs{{Y: end.Y}, end}, dashed)
			f.addLabel(end, fmt.Sprintf("bound of %.20s: %d", printable(m.Scheme), m.Bound), dashed.Color)
		}
	}
	linear(&f.X)
	f.logarithmic()
	return f
}

func latency(all []series) *figure {
	all, threads := busiest(all)
	f := newFigure("Latency, "+threads, "percentile", "nanoseconds")
	for i, s := range all {
		m := s.last()
		if m.Blocked {
			continue
		}
		var points plotter.XYs
		for k, d := range []time.Duration{m.P50, m.P99, m.P999} {
			points = append(points, plotter.XY{X: float64(k) + dodge(i, len(all)), Y: float64(max(d, 1))})
		}
		f.addLine(points, s.line())
		f.addGlyphs(points, s.glyph())
	}
	f.categories([]string{"50", "99", "99.9"})
	f.logarithmic()
	return f
}
