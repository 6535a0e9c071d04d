package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/harness"
)

// A field is a member of a JSON line, or a cell of CSV. Its value is nil where there is none.
type field struct {
	name  string
	value any
}

func fields(r *bench.Results, m bench.Measurement) []field {
	when := func(applies bool, value any) any {
		if applies {
			return value
		}
		return nil
	}
	lowest, highest := m.Range()
	figures := []field{
		{"ops_per_second", m.OpsPerSecond}, {"ops_per_second_min", lowest}, {"ops_per_second_max", highest},
		{"p50_ns", m.P50.Nanoseconds()}, {"p99_ns", m.P99.Nanoseconds()}, {"p999_ns", m.P999.Nanoseconds()},
		{"peak_unreclaimed", m.PeakUnreclaimed}, {"mean_unreclaimed", m.MeanUnreclaimed}, {"bound", when(m.Bound > 0, m.Bound)},
		{"heap_bytes", m.PeakHeap}, {"allocs_per_op", m.AllocsPerOp}, {"bytes_per_op", m.BytesPerOp},
		{"gc_cycles", m.Collections}, {"gc_pause_ns", m.Pauses.Nanoseconds()}, {"gc_pause_max_ns", m.LongestPause.Nanoseconds()},
		{"repeats", len(m.Repeats)}, {"seconds", m.Elapsed.Seconds()},
	}
	all := []field{
		{"structure", m.Structure}, {"scheme", m.Scheme}, {"threads", m.Threads}, {"reads", m.Reads}, {"stalled", m.Stalled},
		{"verdict", string(m.Verdict)}, {"kind", when(m.Kind != "", string(m.Kind))}, {"message", when(m.Message != "", m.Message)},
		{"blocked", m.Blocked}, {"capped", m.Capped}, {"oversubscribed", m.Oversubscribed},
	}
	for _, f := range figures {
		all = append(all, field{f.name, when(m.Verdict == harness.Pass, f.value)})
	}
	on := r.Machine
	return append(all, []field{
		{"nodes_reused", m.Reused}, {"size", r.Options.Size}, {"seed", r.Options.Seed},
		{"cpu", on.CPU}, {"cores", on.Cores}, {"os", on.OS}, {"arch", on.Arch}, {"go_version", on.GoVersion},
		{"gogc", on.GOGC}, {"clock_ns", on.Clock.Nanoseconds()}, {"linpoint_bench", version},
	}...)
}

// JSON writes an object for each measurement, on a line of its own. docs/command.md lists the
// fields. A combination that did not pass has no figures.
func JSON(w io.Writer, r *bench.Results) error {
	var b bytes.Buffer
	for _, m := range r.Measurements {
		var members []string
		for _, f := range fields(r, m) {
			value, err := json.Marshal(f.value)
			if err != nil {
				return err
			} else if f.value != nil {
				members = append(members, fmt.Sprintf("%q:%s", f.name, value))
			}
		}
		fmt.Fprintf(&b, "{%s}\n", strings.Join(members, ","))
	}
	_, err := b.WriteTo(w)
	return err
}

// CSV writes a header, and a row for each measurement, with the same fields as [JSON].
func CSV(w io.Writer, r *bench.Results) error {
	rows := [][]string{nil}
	for _, f := range fields(r, bench.Measurement{}) {
		rows[0] = append(rows[0], f.name)
	}
	for _, m := range r.Measurements {
		var row []string
		for _, f := range fields(r, m) {
			row = append(row, cell(f.value))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func cell(value any) string {
	switch v := value.(type) {
	case nil:
		return ""
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	case string:
		if v = printable(v); strings.IndexAny(strings.TrimSpace(v), "=+-@") == 0 {
			return "'" + v // or a spreadsheet would take it for a formula
		}
		return v
	}
	return fmt.Sprint(value)
}

// Benchstat writes Go's benchmark format, with a line for each repeat. Its ns/op is the time for
// all threads together to make one operation. To compare the schemes:
//
//	benchstat -col /scheme FILE
func Benchstat(w io.Writer, r *bench.Results) error {
	var b bytes.Buffer
	on := r.Machine
	fmt.Fprintf(&b, "linpoint-bench: %d\ngoos: %s\ngoarch: %s\ncpu: %s\ncores: %d\ngo: %s\n", version, on.OS, on.Arch, printable(on.CPU), on.Cores, on.GoVersion)
	for _, m := range r.Measurements {
		name := fmt.Sprintf("Reclaim/structure=%s/reads=%d/threads=%d/stalled=%t/scheme=%s", word(m.Structure), m.Reads, m.Threads, m.Stalled, word(m.Scheme))
		if text := remarks(m); text != "" {
			fmt.Fprintf(&b, "# %s: %s\n", name, text)
		}
		if m.Blocked {
			continue
		}
		for _, f := range m.Repeats {
			fmt.Fprintf(&b, "Benchmark%s %d %.4f ns/op %d p50-ns %d p99-ns %d p99.9-ns %d peak-unreclaimed %.1f mean-unreclaimed "+
				"%d heap-B %.4f B/op %.6f allocs/op %d gc-pause-ns\n",
				name, f.Ops, 1e9/f.OpsPerSecond, f.P50, f.P99, f.P999, f.PeakUnreclaimed, f.MeanUnreclaimed,
				f.PeakHeap, f.BytesPerOp, f.AllocsPerOp, f.Pauses)
		}
	}
	_, err := b.WriteTo(w)
	return err
}

// word makes a name fit to be one part of a benchmark's.
func word(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '/' {
			return '_'
		}
		return r
	}, printable(name))
}
