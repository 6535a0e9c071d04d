package gotest

import (
	"io"
	"maps"
	"slices"
	"strings"
)

// A printer turns events back into what go test would print, with the reports of harness.Check
// besides. Packages are tested at once, so it prints one as it goes and holds back the rest.
type printer struct {
	w        io.Writer
	verbose  bool
	packages []*output // in the order in which they began
}

type output struct {
	name  string
	ready string
	tests map[string][]string // the lines of each unfinished test
	over  bool
}

func (p *printer) write(text string) { _, _ = io.WriteString(p.w, text) } // the writer keeps its error

func (p *printer) take(e event) {
	if e.Package == "" {
		p.write(e.Output)
		return
	}
	i := slices.IndexFunc(p.packages, func(o *output) bool { return o.name == e.Package })
	if i < 0 {
		i, p.packages = len(p.packages), append(p.packages, &output{name: e.Package, tests: map[string][]string{}})
	}
	o := p.packages[i]
	if o.over = e.Test == "" && isEnd(e); p.verbose {
		o.ready += e.Output
	} else {
		o.takeQuietly(e)
	}
	for len(p.packages) > 0 {
		first := p.packages[0]
		p.write(first.ready)
		if first.ready = ""; !first.over {
			break
		}
		p.packages = p.packages[1:]
	}
}

func (o *output) takeQuietly(e event) {
	switch {
	case strings.HasPrefix(e.Output, "=== ") || e.Output == "PASS\n" || e.Output == e.Test+"\n":
	case e.Test == "" && (o.over || strings.HasPrefix(e.Output, "FAIL")): // a test that has not ended has crashed
		for _, test := range slices.Sorted(maps.Keys(o.tests)) {
			o.ready += strings.Join(o.tests[test], "")
		}
		clear(o.tests)
		o.ready += e.Output
	case e.Test == "" || strings.HasPrefix(e.Test, "Benchmark"):
		o.ready += e.Output
	case isEnd(e):
		lines := o.tests[e.Test]
		delete(o.tests, e.Test)
		if e.Action == "fail" || slices.ContainsFunc(lines, report.MatchString) {
			o.ready += verdictFirst(lines, e.Test)
		}
	case e.Output != "":
		o.tests[e.Test] = append(o.tests[e.Test], e.Output)
	}
}

func verdictFirst(lines []string, test string) string {
	i := slices.IndexFunc(lines, func(line string) bool {
		return strings.HasPrefix(strings.TrimSpace(line), "--- ") && strings.Contains(line, ": "+test+" (")
	})
	if i > 0 {
		lines = slices.Concat(lines[i:i+1], lines[:i], lines[i+1:])
	}
	return strings.Join(lines, "")
}

// finish prints what is left if the go command was interrupted.
func (p *printer) finish() {
	for _, o := range p.packages {
		p.write(o.ready)
	}
}
