package kind

import (
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// An Access is what an operation needs of a register, and does to it.
type Access struct {
	// It Expects the register to hold Old, or Refuses it, as a failed cas does.
	Expects, Refuses bool
	// It Writes New, or may have if it is pending.
	Writes   bool
	Old, New models.Value
}

// AccessOf describes row i of a register's history.
func AccessOf(t *table.Table, roles []Role, i int) Access {
	row := &t.Rows()[i]
	switch pending := t.Shape(row).Pending; roles[row.Shape] {
	case Add:
		return Access{Writes: true, New: t.Value(row.Args)}
	case Swap:
		op := t.Op(i)
		swapped := pending || op.Result != models.Of(false)
		return Access{Expects: swapped, Refuses: !swapped, Writes: swapped, Old: op.Args[0], New: op.Args[1]}
	default:
		return Access{Expects: !pending, Old: t.Value(row.Result)}
	}
}
