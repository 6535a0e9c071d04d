package report

import (
	"bytes"
	"cmp"
	"html/template"
	"image/color"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A style tells one scheme from another, by both colour and shape.
type style int

// These are Okabe and Ito's colours, which most people who are colour-blind can tell apart.
var colours = []color.RGBA{
	{0, 0, 0, 255}, {150, 150, 150, 255}, {0, 114, 178, 255}, {204, 121, 167, 255},
	{213, 94, 0, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {86, 180, 233, 255},
}

var shapes = []draw.GlyphDrawer{
	draw.CircleGlyph{}, draw.RingGlyph{}, draw.BoxGlyph{}, draw.CrossGlyph{}, draw.PyramidGlyph{}, draw.TriangleGlyph{}, draw.SquareGlyph{},
}

func (s style) line() draw.LineStyle {
	return draw.LineStyle{Color: colours[int(s)%len(colours)], Width: 1.4}
}

func (s style) glyph() draw.GlyphStyle {
	return draw.GlyphStyle{Color: s.line().Color, Radius: 3, Shape: shapes[int(s)%len(shapes)]}
}

// swatch draws the style for a legend.
func (s style) swatch() (template.HTML, error) {
	return drawn(24, 10, func(c draw.Canvas) {
		c.StrokeLine2(s.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
		c.DrawGlyph(s.glyph(), c.Center())
	})
}

// drawn returns a drawing as an element for the page. The library escapes the text in it.
func drawn(width, height vg.Length, paint func(draw.Canvas)) (template.HTML, error) {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var b bytes.Buffer
	_, err := canvas.WriteTo(&b)
	_, element, _ := strings.Cut(b.String(), "<svg")
	return template.HTML("<svg" + strings.ReplaceAll(element, "Liberation Sans", "Liberation Sans,Arial,sans-serif")), err
}

// A figure is a plot being made. It keeps the first error.
type figure struct {
	*plot.Plot
	err error
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newFigure(title, x, y string) *figure {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(11), 6
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(10), sans(9), 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{225}
	p.Add(grid)
	return &figure{Plot: p}
}

func (f *figure) addLine(points plotter.XYs, style draw.LineStyle) {
	line, err := plotter.NewLine(points)
	if f.err = cmp.Or(f.err, err); err == nil && len(points) > 0 {
		line.LineStyle = style
		f.Add(line)
	}
}

func (f *figure) addGlyphs(points plotter.XYs, style draw.GlyphStyle) {
	scatter, err := plotter.NewScatter(points)
	if f.err = cmp.Or(f.err, err); err == nil && len(points) > 0 {
		scatter.GlyphStyle = style
		f.Add(scatter)
	}
}

func (f *figure) addLabel(at plotter.XY, text string, colour color.Color) {
	labels, err := plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{at}, Labels: []string{text}})
	if f.err = cmp.Or(f.err, err); err == nil {
		labels.TextStyle[0].Font, labels.TextStyle[0].Color, labels.TextStyle[0].XAlign = sans(9), colour, draw.XRight
		labels.Offset.Y = 3
		f.Add(struct{ plot.Plotter }{labels}) // which hides its box, or the axes would shrink to fit it
	}
}

// logarithmic gives the y axis whole decades. No value may be less than 1.
func (f *figure) logarithmic() {
	if f.Y.Min > f.Y.Max { // there are no points
		f.Y.Min, f.Y.Max = 1, 1
	}
	lowest, highest := int(math.Log10(f.Y.Min)), int(math.Log10(f.Y.Max))+1
	var ticks plot.ConstantTicks
	for power := lowest; power <= highest; power++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: strings.ReplaceAll(humanize.SI(math.Pow10(power), ""), " ", "")})
		for k := 2.0; k < 10 && power < highest; k++ {
			ticks = append(ticks, plot.Tick{Value: k * math.Pow10(power)})
		}
	}
	f.Y.Scale, f.Y.Tick.Marker, f.Y.Min, f.Y.Max = plot.LogScale{}, ticks, math.Pow10(lowest), math.Pow10(highest)
}

// linear gives an axis round steps from 0.
func linear(axis *plot.Axis) {
	if axis.Max <= 0 {
		axis.Max = 1
	}
	step := math.Pow10(int(math.Floor(math.Log10(axis.Max / 5))))
	for _, factor := range []float64{2, 2.5, 2} {
		if axis.Max/step > 6 {
			step *= factor
		}
	}
	var ticks plot.ConstantTicks
	for k := range int(math.Ceil(axis.Max/step-1e-9)) + 1 {
		value := float64(k) * step
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 6, 64)})
	}
	axis.Min, axis.Max, axis.Tick.Marker = 0, ticks[len(ticks)-1].Value, ticks
}

// categories labels the places 0, 1, 2 and so on of the x axis.
func (f *figure) categories(labels []string) {
	const margin = 0.3
	var ticks plot.ConstantTicks
	for i, label := range labels {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: label})
	}
	f.X.Min, f.X.Max, f.X.Tick.Marker = -margin, float64(len(labels)-1)+margin, ticks
}

func (f *figure) svg() (template.HTML, error) {
	if f.err != nil {
		return "", f.err
	}
	return drawn(330, 250, func(c draw.Canvas) { f.Draw(draw.Crop(c, 0, -6, 2, 0)) })
}
