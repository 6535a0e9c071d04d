package codec

import (
	"bufio"
	"io"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// Write writes f in the native format. If f has a Format, and so was read from a file,
// each operation says which line of that it came from.
func Write(w io.Writer, f File) error {
	out := &recordWriter{Writer: bufio.NewWriter(w)}
	out.field("linpoint", models.Of(version))
	if f.Model != "" {
		out.field("model", models.Of(f.Model))
	}
	out.field("initial", f.Initial)
	var notes []map[string]any
	for _, n := range f.History.Notes() {
		notes = append(notes, map[string]any{"at": n.At, "line": n.Line, "text": n.Text})
	}
	if notes != nil {
		out.field("notes", models.Of(notes))
	}
	out.end()
	for _, op := range f.History.All() {
		out.field("thread", op.Thread)
		out.field("object", op.Object)
		out.field("op", models.Of(op.Name))
		if len(op.Args) > 0 {
			out.field("args", models.List(op.Args...))
		}
		if !op.Pending {
			out.field("result", op.Result)
		}
		out.field("call", models.Of(op.Call))
		if !op.Pending {
			out.field("return", models.Of(op.Return))
		}
		out.field("lin", linValue(op.Lin))
		if f.Format != "" && op.Line > 0 {
			out.field("line", models.Of(op.Line))
		}
		if out.end(); out.err != nil {
			return out.err
		}
	}
	if out.err != nil {
		return out.err
	}
	return out.Flush()
}

// linValue returns the shortest form of an operation's windows.
func linValue(windows []histories.Window) models.Value {
	var pairs []models.Value
	for _, w := range windows {
		pairs = append(pairs, models.List(models.Of(w.From), models.Of(w.To)))
	}
	switch {
	case len(windows) == 0:
		return models.Value{}
	case len(windows) > 1:
		return models.List(pairs...)
	case windows[0].From == windows[0].To:
		return models.Of(windows[0].From)
	}
	return pairs[0]
}

// A recordWriter writes JSON objects, one to a line. It keeps the first error.
type recordWriter struct {
	*bufio.Writer
	line []byte
	err  error
}

// field adds a field to the object in hand, unless its value is null.
func (w *recordWriter) field(name string, value models.Value) {
	if value.IsNull() || w.err != nil {
		return
	}
	var text []byte
	text, w.err = value.MarshalJSON()
	w.line = append(append(append(append(w.line, `,"`...), name...), `":`...), text...)
}

func (w *recordWriter) end() {
	if w.err == nil {
		w.line[0] = '{'
		_, w.err = w.Write(append(w.line, "}\n"...))
		w.line = w.line[:0]
	}
}
