// Package table stores a history as flat rows without pointers, so that a long
// one is small and costs the garbage collector nothing. A *histories.History
// converts to a *Table, which is how readers and engines reach the rows.
package table

import (
	"slices"

	"github.com/linpoint/linpoint/models"
)

// A Row is one operation. A pending one has the largest Return and a null Result.
type Row struct {
	Call, Return   int64
	Args, Result   Ref
	Shape          ShapeID
	Thread, Object Label
	Line           uint32
}

// A Ref stands for a value. Within a table, equal values have equal Refs. An
// even Ref is twice an integer, and an odd one is a Label.
type Ref int64

// A Label numbers a value that the table has stored. Label 0 is null.
type Label uint32

// A Shape is what many rows have in common.
type Shape struct {
	Name string
	// Arity says what Row.Args is: null for 0, the argument itself for 1, and
	// otherwise the list of them.
	Arity   int
	Pending bool
}

// A ShapeID numbers a Shape.
type ShapeID uint32

// A Window is a closed interval of time.
type Window struct{ From, To int64 }

// A Table is a list of rows, and the values that they refer to. The zero Table
// is empty.
type Table struct {
	rows    []Row
	windows [][]Window // by row; no longer than the last row that has any needs
	shapes  interner[Shape]
	values  interner[models.Value] // Label n is entry n-1
}

// Rows returns the rows themselves, which the caller must not change.
func (t *Table) Rows() []Row { return t.rows }

// Append adds a row, with the windows that hold its linearisation point.
func (t *Table) Append(row Row, windows []Window) {
	if len(windows) > 0 {
		t.windows = append(t.windows, make([][]Window, len(t.rows)-len(t.windows))...)
		t.windows = append(t.windows, windows)
	}
	t.rows = append(t.rows, row)
}

// Marked reports whether any row has windows.
func (t *Table) Marked() bool { return len(t.windows) > 0 }

// Windows returns the windows of row i.
func (t *Table) Windows(i int) []Window {
	if i >= len(t.windows) {
		return nil
	}
	return t.windows[i]
}

// ShapeID returns the number of s.
func (t *Table) ShapeID(s Shape) ShapeID { return ShapeID(t.shapes.id(s)) }

// Shapes returns the shapes, by number.
func (t *Table) Shapes() []Shape { return t.shapes.items }

// Label returns the Label of v.
func (t *Table) Label(v models.Value) Label {
	if v.IsNull() {
		return 0
	}
	return Label(t.values.id(v) + 1)
}

// Labelled returns the value that l numbers.
func (t *Table) Labelled(l Label) models.Value {
	if l == 0 {
		return models.Value{}
	}
	return t.values.items[l-1]
}

// Ref returns the Ref of v.
func (t *Table) Ref(v models.Value) Ref {
	if n, ok := v.Int(); ok && n<<1>>1 == n {
		return Ref(n << 1)
	}
	return Ref(t.Label(v))<<1 | 1
}

// Value returns the value that r stands for.
func (t *Table) Value(r Ref) models.Value {
	if r&1 == 0 {
		return models.Of(int64(r >> 1))
	}
	return t.Labelled(Label(r >> 1))
}

// ArgsRef returns the Row.Args of these arguments.
func (t *Table) ArgsRef(args []models.Value) Ref {
	switch len(args) {
	case 0:
		return t.Ref(models.Value{})
	case 1:
		return t.Ref(args[0])
	}
	return t.Ref(models.List(args...))
}

// Op returns row i as a model sees it.
func (t *Table) Op(i int) models.Op {
	row := &t.rows[i]
	shape := t.shapes.items[row.Shape]
	op := models.Op{Name: shape.Name, Result: t.Value(row.Result), Pending: shape.Pending}
	if shape.Arity == 1 {
		op.Args = []models.Value{t.Value(row.Args)}
	} else if shape.Arity > 1 {
		op.Args, _ = models.As[[]models.Value](t.Value(row.Args)) // ArgsRef made the list
	}
	return op
}

// An interner numbers distinct items. Most histories have only a few, so it
// does without a map for as long as a scan is faster.
type interner[T comparable] struct {
	items []T
	index map[T]int
}

func (in *interner[T]) id(item T) int {
	const scanned = 8
	if i := slices.Index(in.items[:min(len(in.items), scanned)], item); i >= 0 {
		return i
	}
	if i, ok := in.index[item]; ok {
		return i
	}
	if len(in.items) >= scanned {
		if in.index == nil {
			in.index = map[T]int{}
		}
		in.index[item] = len(in.items)
	}
	in.items = append(in.items, item)
	return len(in.items) - 1
}
