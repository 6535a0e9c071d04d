package trace

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"sync"

	"github.com/linpoint/linpoint/histories"
)

// A Page is what the HTML report of a failure shows.
type Page struct {
	Title         string
	Findings      []string
	Scenario      string
	Rows          []Row
	History       *histories.History
	Before, After []Cell
}

//go:embed page.html
var pageText string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"column": column}).Parse(pageText))
})

// Write writes p as one self-contained page.
func (p Page) Write(w io.Writer) error {
	threads := 0
	for _, r := range p.Rows {
		threads = max(threads, r.Thread)
	}
	heaps := map[string]drawing{}
	if p.After != nil {
		heaps["2. after the step"] = layOut(p.After)
	}
	if p.Before != nil {
		heaps["1. before the step"] = layOut(p.Before)
	}
	return pageTemplate().Execute(w, struct {
		Page
		Columns []struct{}
		Bars    []bar
		Heaps   map[string]drawing
	}{p, make([]struct{}, threads+1), barsOf(p.History), heaps})
}

// A bar is an operation of the history. Its places are percentages of the width.
type bar struct {
	Thread, Text string
	Left, Width  float64
	Marks        []float64
}

func barsOf(h *histories.History) (bars []bar) {
	const most = 40
	var ops []histories.Operation
	var instants []int64
	for i := max(h.Len()-most, 0); i < h.Len(); i++ {
		op := h.At(i)
		ops, instants = append(ops, op), append(instants, op.Call, op.Return)
		for _, w := range op.Lin {
			instants = append(instants, w.To)
		}
	}
	slices.SortStableFunc(ops, func(a, b histories.Operation) int { return int(a.Call - b.Call) })
	slices.Sort(instants)
	instants = slices.Compact(instants)
	place := func(t int64) float64 {
		rank, _ := slices.BinarySearch(instants, t)
		return 100 * float64(rank) / float64(len(instants))
	}
	for _, op := range ops {
		thread, _ := op.Thread.Int()
		b := bar{Thread: column(int(thread)), Text: op.String(), Left: place(op.Call), Width: place(op.Return) - place(op.Call)}
		for _, w := range op.Lin {
			b.Marks = append(b.Marks, place(w.To))
		}
		bars = append(bars, b)
	}
	return bars
}

// A drawing is boxes and arrows, in pixels.
type drawing struct {
	Width, Height int
	Boxes         []box
	Arrows        []arrow
}

type box struct {
	Cell
	X, Y, Height int
	Lines        []label
}

type label struct {
	Y    int
	Text string
}

type arrow struct{ X1, Y1, X2, Y2 int }

const (
	boxWidth   = 170
	gap        = 50
	lineHeight = 18
)

// layOut puts each cell in the column after the first that points to it.
func layOut(cells []Cell) (d drawing) {
	cells = slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return c.Name == "" })
	depth := map[string]int{}
	var deepen func(c Cell, n int)
	deepen = func(c Cell, n int) {
		depth[c.Name] = n
		for _, f := range c.Fields {
			for _, target := range cells {
				if _, placed := depth[target.Name]; !placed && slices.Contains(f.Targets, target.Name) {
					deepen(target, n+1)
				}
			}
		}
	}
	bottoms, boxOf := map[int]int{}, map[string]box{}
	for _, c := range cells {
		if _, placed := depth[c.Name]; !placed {
			deepen(c, 0)
		}
		b := box{Cell: c, X: 2 + depth[c.Name]*(boxWidth+gap), Y: 2 + bottoms[depth[c.Name]]}
		add := func(text string) {
			if r := []rune(text); len(r) > 22 {
				text = string(r[:21]) + "…"
			}
			b.Lines = append(b.Lines, label{b.Y + (len(b.Lines)+2)*lineHeight - 4, text})
		}
		for _, f := range c.Fields {
			add(map[bool]string{true: f.Name + ": "}[f.Name != ""] + f.Value)
		}
		if c.Owner != "" {
			add("(" + c.Owner + ")")
		}
		b.Height = (len(b.Lines)+1)*lineHeight + 4
		bottoms[depth[c.Name]], boxOf[c.Name], d.Boxes = b.Y+b.Height+12, b, append(d.Boxes, b)
		d.Width, d.Height = max(d.Width, b.X+boxWidth+2), max(d.Height, b.Y+b.Height+2)
	}
	for _, b := range d.Boxes {
		for i, f := range b.Fields {
			for _, name := range f.Targets {
				if to, shown := boxOf[name]; shown {
					d.Arrows = append(d.Arrows, arrow{b.X + boxWidth, b.Lines[i].Y - 4, to.X, to.Y + lineHeight/2})
				}
			}
		}
	}
	return d
}
