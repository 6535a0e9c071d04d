// Package histories holds what happened: the calls and returns of operations,
// in time.
//
// Get a [History] from a [Recorder], from a file with package codec, or by
// adding operations yourself. Package check says whether it is linearisable,
// and package report draws it.
package histories

import (
	"fmt"
	"iter"
	"math"

	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// An Operation is one call and its return.
type Operation struct {
	models.Op

	// Call and Return alone give the order of operations. The interval is
	// closed, so operations that share an instant are concurrent. Return is
	// ignored if the operation is pending: it may then take effect at any time
	// after its call, or never.
	Call, Return int64

	// Lin, if not empty, claims that the operation took effect within one of
	// these windows.
	Lin []Window

	// Thread is a label, and is only shown.
	Thread models.Value
	// Object says which object was called. Different objects are checked apart.
	Object models.Value
	// Line is where the operation stands in its file, or 0. If its call and its
	// return have a line each, Line is the return's and CallLine the call's.
	Line, CallLine int
}

// A Window is a closed interval of time.
type Window struct{ From, To int64 }

// A History is a collection of operations, in any order. The zero History is
// empty and ready to use.
type History table.Table

// Add appends operations to h.
func (h *History) Add(ops ...Operation) {
	t := (*table.Table)(h)
	for _, op := range ops {
		if op.Pending {
			op.Return, op.Result = math.MaxInt64, models.Value{}
		}
		var windows []table.Window
		for _, w := range op.Lin {
			windows = append(windows, table.Window(w))
		}
		t.Append(table.Row{
			Call: op.Call, Return: op.Return,
			Args: t.ArgsRef(op.Args), Result: t.Ref(op.Result),
			Shape:  t.ShapeID(table.Shape{Name: op.Name, Arity: len(op.Args), Pending: op.Pending}),
			Thread: t.Label(op.Thread), Object: t.Label(op.Object),
			Line: uint32(op.Line),
		}, windows, uint32(op.CallLine))
	}
}

// Len returns the number of operations.
func (h *History) Len() int { return len((*table.Table)(h).Rows()) }

// At returns the i'th operation added. If it is pending, its Return is
// [math.MaxInt64].
func (h *History) At(i int) Operation {
	t := (*table.Table)(h)
	row := t.Rows()[i]
	op := Operation{
		Op: t.Op(i), Call: row.Call, Return: row.Return,
		Thread: t.Labelled(row.Thread), Object: t.Labelled(row.Object), Line: int(row.Line), CallLine: int(t.CallLine(i)),
	}
	for _, w := range t.Windows(i) {
		op.Lin = append(op.Lin, Window(w))
	}
	return op
}

// All yields the operations with their indexes, in the order they were added.
func (h *History) All() iter.Seq2[int, Operation] {
	return func(yield func(int, Operation) bool) {
		for i := range h.Len() {
			if !yield(i, h.At(i)) {
				return
			}
		}
	}
}

// A Note is an event that is shown with a history and is no part of it, such as
// the start of a network partition.
type Note struct {
	At   int64
	Line int
	Text string
}

// AddNote adds a note to h.
func (h *History) AddNote(n Note) { (*table.Table)(h).AddNote(table.Note(n)) }

// Notes returns the notes of h, in the order they were added.
func (h *History) Notes() (notes []Note) {
	for _, n := range (*table.Table)(h).Notes() {
		notes = append(notes, Note(n))
	}
	return notes
}

// A LineError is a fault in one line of a history file.
type LineError struct {
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *LineError) Unwrap() error { return e.Err }
