package report

import (
	"bytes"
	_ "embed" // for the page
	"fmt"
	"html/template"
	"io"
	"slices"

	"github.com/linpoint/linpoint/bench"
)

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Parse(pageText))

type section struct {
	Title   string
	Legend  []entry
	Figures []template.HTML
	Rows    [][]string
}

type entry struct {
	Name   string
	Swatch template.HTML
}

// HTML writes a self-contained page. For each structure and share of reads it plots throughput by
// threads, garbage over time and latency, above the table of the figures.
func HTML(w io.Writer, r *bench.Results) error {
	var schemes []string
	for _, m := range r.Measurements {
		if !slices.Contains(schemes, m.Scheme) {
			schemes = append(schemes, m.Scheme)
		}
	}
	var sections []section
	for _, p := range panels(r) {
		s, err := newSection(p, schemes)
		if err != nil {
			return fmt.Errorf("plotting %s: %w", p.title(), err)
		}
		sections = append(sections, s)
	}
	var b bytes.Buffer
	if err := page.Execute(&b, struct {
		Method, Failures, Header []string
		Sections                 []section
	}{method(r), failures(r), header, sections}); err != nil {
		return err
	}
	_, err := b.WriteTo(w)
	return err
}

func newSection(p panel, schemes []string) (section, error) {
	s := section{Title: p.title(), Rows: p.rows()}
	all := p.series(schemes)
	if len(all) == 0 {
		return s, nil
	}
	for _, one := range all {
		name := printable(one.last().Scheme)
		if one.last().Blocked {
			name += " (blocked)"
		} else if one.last().Capped {
			name += " (memory cap reached)"
		}
		swatch, err := one.swatch()
		if err != nil {
			return s, err
		}
		s.Legend = append(s.Legend, entry{name, swatch})
	}
	for _, chart := range []func([]series) *figure{throughput, garbage, latency} {
		svg, err := chart(all).svg()
		if err != nil {
			return s, err
		}
		s.Figures = append(s.Figures, svg)
	}
	return s, nil
}
