package report_test

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/bench/report"
	"github.com/linpoint/linpoint/harness"
)

const hostile = "=<script>x</script> \"a,b\"\x1b[31m\n"

func measured(scheme string, threads int) bench.Measurement {
	f := bench.Figures{Ops: 1000, OpsPerSecond: 2e6, P50: 40, P99: 900, P999: 12 * time.Microsecond, PeakUnreclaimed: 64, MeanUnreclaimed: 31.5}
	faster := f
	faster.OpsPerSecond = 3e6
	return bench.Measurement{
		Structure: "stack", Scheme: scheme, Threads: threads, Reads: 50, Stalled: true, Verdict: harness.Pass,
		Figures: f, Repeats: []bench.Figures{f, faster}, Garbage: []bench.Sample{{At: time.Millisecond}, {At: 2 * time.Millisecond, Unreclaimed: 64}},
	}
}

func sample() *bench.Results {
	bounded, blocked, capped := measured(hostile, 1), measured("rcu", 1), measured("leak", 8)
	bounded.Bound, bounded.Threads, blocked.Blocked, capped.Capped, capped.Oversubscribed = 128, 8, true, true, true
	failed := bench.Measurement{Structure: "stack", Scheme: "immediate", Threads: 1, Reads: 50, Verdict: harness.Fail, Kind: harness.UseAfterFree, Message: hostile}
	return &bench.Results{
		Machine:      bench.Machine{CPU: "Some CPU", Cores: 2, OS: "linux", Arch: "amd64", GoVersion: "go1.26"},
		Measurements: []bench.Measurement{blocked, failed, bounded, capped},
	}
}

func written(t *testing.T, write func(io.Writer, *bench.Results) error, r *bench.Results, wanted ...string) string {
	t.Helper()
	var b strings.Builder
	if err := write(&b, r); err != nil || strings.Contains(b.String(), "\x1b") {
		t.Fatalf("%v\n%q", err, b.String())
	}
	for _, want := range wanted {
		if !strings.Contains(b.String(), want) {
			t.Errorf("there is no %q in\n%.3000s", want, b.String())
		}
	}
	return b.String()
}

func ExampleBenchstat() {
	results := sample()
	results.Measurements = []bench.Measurement{measured("epoch", 2)}
	results.Measurements[0].Repeats = results.Measurements[0].Repeats[:1]
	_ = report.Benchstat(os.Stdout, results)
	// Output:
	// linpoint-bench: 1
	// goos: linux
	// goarch: amd64
	// cpu: Some CPU
	// cores: 2
	// go: go1.26
	// BenchmarkReclaim/structure=stack/reads=50/threads=2/stalled=true/scheme=epoch 1000 500.0000 ns/op 40 p50-ns 900 p99-ns 12000 p99.9-ns 64 peak-unreclaimed 31.5 mean-unreclaimed 0 heap-B 0.0000 B/op 0.000000 allocs/op 0 gc-pause-ns
}

func TestTheTableSaysWhatAReaderMustKnow(t *testing.T) {
	written(t, report.Table, sample(), "stack, 50% reads", "2.00", "25%", "12.0µs", "blocked", "fail: use-after-free",
		"within its bound of 128", "memory cap reached; more threads than cores", "Some CPU, 2 cores, linux/amd64, go1.26")
}

func TestJSONAndCSVAgreeAndAFailureHasNoFigures(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(written(t, report.CSV, sample(), `"'=<script>`))).ReadAll()
	lines := strings.Split(strings.TrimSpace(written(t, report.JSON, sample(), `"ops_per_second":2000000,`, `"p99_ns":900,`, `"peak_unreclaimed":64,`)), "\n")
	if err != nil || len(rows) != 5 || len(lines) != 4 {
		t.Fatal(rows, lines, err)
	}
	for i, line := range lines {
		var object map[string]any
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			t.Fatal(err)
		}
		if _, has := object["ops_per_second"]; has != (object["verdict"] == "pass") || object["scheme"] != sample().Measurements[i].Scheme {
			t.Error(line)
		}
		for k, name := range rows[0] {
			if _, has := object[name]; has != (rows[i+1][k] != "") {
				t.Errorf("%s is %q in CSV, and %v in JSON", name, rows[i+1][k], object[name])
			}
		}
	}
}

func TestBenchstatHasALineForEachRepeatThatRan(t *testing.T) {
	text := written(t, report.Benchstat, sample())
	if n := len(regexp.MustCompile(`(?m)^Benchmark\S+ 1000( [\d.]+ \S+)+$`).FindAllString(text, -1)); n != 4 || strings.Count(text, "\nBenchmark") != 4 {
		t.Error(text)
	}
}

func TestThePageIsSelfContainedAndKeepsTextAsText(t *testing.T) {
	page := written(t, report.HTML, sample(), "Throughput", "Garbage over time, 8 threads and 1 stalled", "Latency", "bound of =&lt;script", "rcu (blocked)")
	if regexp.MustCompile(`<script|<link|<img|src=|url\(`).MatchString(page) {
		t.Error("the page has a script, or refers to something")
	}
	drawings := regexp.MustCompile(`(?s)<svg.*?</svg>`).FindAllString(page, -1)
	for _, svg := range drawings {
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Errorf("%v\n%s", err, svg)
		}
	}
	if len(drawings) != 3+3 {
		t.Errorf("there are %d plots and swatches", len(drawings))
	}
}

func TestAnyOneMeasurementCanBePlotted(t *testing.T) {
	for _, m := range append(sample().Measurements, bench.Measurement{Verdict: harness.Pass}) {
		if page := written(t, report.HTML, &bench.Results{Measurements: []bench.Measurement{m}}); strings.Contains(page, "NaN") {
			t.Errorf("%s has a coordinate that is no number", m.Scheme)
		}
	}
}
