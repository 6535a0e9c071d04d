// Package table stores a history as flat rows without pointers, so that a long
// one is small and costs the garbage collector nothing. A *histories.History
// converts to a *Table, which is how readers and engines reach the rows.
package table

import (
	"maps"
	"math"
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
	rows      []Row
	windows   column[[]Window]
	callLines column[uint32]
	notes     []Note
	shapes    interner[Shape]
	values    interner[models.Value] // Label n is entry n-1
}

// A column is by row, and is only as long as the last row that uses it needs.
type column[T any] []T

func (c column[T]) at(i int) (item T) {
	if i < len(c) {
		item = c[i]
	}
	return item
}

func (c *column[T]) set(i int, item T) {
	*c = append(*c, make([]T, max(i+1-len(*c), 0))...)
	(*c)[i] = item
}

// A Note is an event that is no operation.
type Note struct {
	At   int64
	Line int
	Text string
}

// Never is the Return of a pending operation.
const Never = math.MaxInt64

// Null is the Ref of null.
const Null Ref = 1

// Rows returns the rows themselves.
func (t *Table) Rows() []Row { return t.rows }

// SetRows replaces the rows.
func (t *Table) SetRows(rows []Row) { t.rows = rows }

// Append adds a row, with the windows that hold its linearisation point and the
// line of its call, if it has those.
func (t *Table) Append(row Row, windows []Window, callLine uint32) {
	t.SetWindows(len(t.rows), windows)
	if callLine > 0 {
		t.callLines.set(len(t.rows), callLine)
	}
	t.rows = append(t.rows, row)
}

// SetWindows gives row i windows, unless there are none.
func (t *Table) SetWindows(i int, windows []Window) {
	if len(windows) > 0 {
		t.windows.set(i, windows)
	}
}

// Marked reports whether any row has windows.
func (t *Table) Marked() bool { return len(t.windows) > 0 }

// Windows returns the windows of row i.
func (t *Table) Windows(i int) []Window { return t.windows.at(i) }

// CallLine returns the line of row i's call, or 0.
func (t *Table) CallLine(i int) uint32 { return t.callLines.at(i) }

// Notes returns the notes themselves.
func (t *Table) Notes() []Note { return t.notes }

// AddNote adds a note.
func (t *Table) AddNote(n Note) { t.notes = append(t.notes, n) }

// Empty returns a table with no rows, in which t's Refs and Labels mean what they
// do in t. The two share their values, so neither may be given a new one.
func (t *Table) Empty() *Table {
	shapes := interner[Shape]{slices.Clone(t.shapes.items), maps.Clone(t.shapes.index)}
	return &Table{shapes: shapes, values: t.values}
}

// Shape returns the shape of a row.
func (t *Table) Shape(row *Row) *Shape { return &t.shapes.items[row.Shape] }

// Optional reports whether a row need not take effect. A pending row with an
// earlier Return must: its lin window says so.
func (t *Table) Optional(row *Row) bool { return row.Return == Never && t.Shape(row).Pending }

// A Class is what rows have in common that differ only in their times.
type Class struct {
	Shape        ShapeID
	Args, Result Ref
}

// Class returns the class of r.
func (r *Row) Class() Class { return Class{r.Shape, r.Args, r.Result} }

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

// HasLabels reports whether any Label but null is in use.
func (t *Table) HasLabels() bool { return len(t.values.items) > 0 }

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

// Absent is a Ref that no row has.
const Absent Ref = -1

// Find is Ref for a table that must not change. It may return Absent for a value that
// no row has.
func (t *Table) Find(v models.Value) Ref {
	if n, ok := v.Int(); ok && n<<1>>1 == n || v.IsNull() {
		return t.Ref(v)
	}
	if i := t.values.find(v); i >= 0 {
		return Ref(i+1)<<1 | 1
	}
	return Absent
}

// Members returns the distinct items of a list, as Find does, and whether r is a list.
func (t *Table) Members(r Ref) ([]Ref, bool) {
	items, err := models.As[[]models.Value](t.Value(r))
	refs := make([]Ref, len(items))
	for i, item := range items {
		refs[i] = t.Find(item)
	}
	slices.Sort(refs)
	return slices.Compact(refs), err == nil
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

const scanned = 8

// find returns the number of item, or -1.
func (in *interner[T]) find(item T) int {
	if i := slices.Index(in.items[:min(len(in.items), scanned)], item); i >= 0 {
		return i
	}
	if i, ok := in.index[item]; ok {
		return i
	}
	return -1
}

func (in *interner[T]) id(item T) int {
	if i := in.find(item); i >= 0 {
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
