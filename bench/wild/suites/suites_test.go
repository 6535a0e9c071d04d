// Package suites compares "linpoint test" with "go test" on other people's tests.
package suites

import (
	"bytes"
	"encoding/json"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func buildLinpoint(tb testing.TB) string {
	path := filepath.Join(tb.TempDir(), "linpoint")
	if out, err := exec.Command("go", "build", "-C", "../../..", "-o", path, "./cmd/linpoint").CombinedOutput(); err != nil {
		tb.Fatalf("%v\n%s", err, out)
	}
	return path
}

// results returns what came of each test of a package. The command's status says nothing more.
func results(t *testing.T, program string, args ...string) map[string]string {
	command := exec.Command(program, slices.Concat([]string{"test", "-json", "-count=1", "-vet=off"}, args)...)
	var complaints bytes.Buffer
	command.Stderr = &complaints
	out, _ := command.Output()
	all := map[string]string{}
	for line := range bytes.Lines(out) {
		var e struct{ Action, Test string }
		if json.Unmarshal(line, &e) == nil && e.Test != "" && slices.Contains([]string{"pass", "fail", "skip"}, e.Action) {
			all[e.Test] = e.Action
		}
	}
	if len(all) == 0 {
		t.Fatalf("%s ran no test:\n%s%s", program, out, &complaints)
	}
	return all
}

func TestRewritingKeepsTheResults(t *testing.T) {
	linpoint := buildLinpoint(t)
	for _, args := range [][]string{
		{"github.com/puzpuzpuz/xsync/v2"},
		{"github.com/puzpuzpuz/xsync/v4"},
		{"github.com/alphadose/haxmap"},
		{"github.com/orcaman/concurrent-map/v2"},
	} {
		t.Run(args[0], func(t *testing.T) {
			want, got := results(t, "go", args...), results(t, linpoint, args...)
			for _, test := range slices.Sorted(maps.Keys(want)) {
				// Some of these tests depend on timing, so a difference must last.
				alone := append([]string{"-run=^" + strings.ReplaceAll(regexp.QuoteMeta(test), "/", "$/^") + "$"}, args...)
				for tries := 0; got[test] != want[test] && tries < 3; tries++ {
					t.Logf("%s is run again", test)
					want[test], got[test] = results(t, "go", alone...)[test], results(t, linpoint, alone...)[test]
				}
				if got[test] != want[test] {
					t.Errorf("%s: %q as it is, and %q rewritten", test, want[test], got[test])
				}
			}
			if t.Log(len(want), "tests"); len(got) != len(want) {
				t.Errorf("%d tests rewritten", len(got))
			}
		})
	}
}

// BenchmarkSecondRun gives the seconds that each command takes to run no test of the parent
// package, once the caches are warm.
func BenchmarkSecondRun(b *testing.B) {
	programs := map[string]string{"go": "go", "linpoint": buildLinpoint(b)}
	run := func(name string) float64 {
		start := time.Now()
		if out, err := exec.Command(programs[name], "test", "-count=1", "-run=^$", "..").CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		return time.Since(start).Seconds()
	}
	run("go")
	run("linpoint")
	var plain, rewritten float64
	for b.Loop() {
		plain, rewritten = plain+run("go"), rewritten+run("linpoint")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(plain/float64(b.N), "go-s")
	b.ReportMetric((rewritten-plain)/float64(b.N), "added-s")
}
