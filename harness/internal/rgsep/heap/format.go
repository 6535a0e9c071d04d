package heap

import (
	"fmt"
	"strconv"
	"strings"
)

// Name returns what reports call a cell: a field of the subject by its name, a node as the
// memory judge does, and any other by its type and number.
func (r *Reader) Name(cell int) string {
	if globals := r.Cells[Root].Layout.Fields; Root < cell && cell <= len(globals) {
		return globals[cell-1]
	}
	if n := r.Cells[cell].Node; n != nil {
		return n.Name()
	}
	return fmt.Sprintf("%s#%d", r.Cells[cell].Layout.Name, cell)
}

// OpaqueText is how a term that cannot be looked into is shown.
const OpaqueText = "(opaque)"

// Format returns a term in the notation of annotations.
func (r *Reader) Format(t Term) string {
	var parts []string
	switch t.Kind {
	case Nil:
		return "nil"
	case Undef:
		return "undef"
	case Bool:
		return strconv.FormatBool(t.N != 0)
	case Int, Atom:
		return t.scalar().String()
	case Ref:
		return r.Name(int(t.N))
	case List:
		for _, item := range t.Items() {
			parts = append(parts, r.Format(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case Record:
		for _, member := range t.Items() {
			parts = append(parts, strings.Trim(r.Format(member.Items()[0]), `"`)+": "+r.Format(member.Items()[1]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return OpaqueText
}

// FormatCell returns a cell with the given content, as a points-to formula.
func (r *Reader) FormatCell(cell int, fields []Term) string {
	layout := r.Cells[cell].Layout
	if layout.IsGhost() {
		list := r.Format(ListTerm(fields))
		return layout.Name + "(" + list[1:len(list)-1] + ")"
	}
	if !layout.IsStruct() {
		return r.Name(cell) + " |-> " + r.Format(fields[0])
	}
	parts := make([]string, len(fields))
	for i, field := range fields {
		parts[i] = layout.Fields[i] + ": " + r.Format(field)
	}
	return r.Name(cell) + " |-> {" + strings.Join(parts, ", ") + "}"
}
