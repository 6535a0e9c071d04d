// Package reduce shrinks a violation to its core.
//
// Every reduction here is sound: if a history is linearisable, so is what is left of
// it. A core is therefore a proof that the whole is a violation. Dropping an arbitrary
// write would not be, since it invents violations.
package reduce

import (
	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// A Sub is what is left of a history.
type Sub struct {
	*table.Table
	// Origin is the index in the whole history of each row.
	Origin []int32
}

// Of returns one partition of a table.
func Of(t *table.Table, part []int32) Sub {
	if len(part) == len(t.Rows()) {
		return Sub{t, part}
	}
	return Sub{Table: t}.Pick(part)
}

// Len returns the number of rows.
func (s Sub) Len() int { return len(s.Rows()) }

func (s Sub) keep(from Sub, i int32, row table.Row, windows []table.Window) Sub {
	s.Append(row, windows, from.CallLine(int(i)))
	if from.Origin != nil {
		i = from.Origin[i]
	}
	s.Origin = append(s.Origin, i)
	return s
}

func (s Sub) empty(room int) Sub {
	out := Sub{s.Empty(), big.Make[int32](0, room)}
	out.SetRows(big.Make[table.Row](0, room))
	return out
}

// Pick returns the given rows.
func (s Sub) Pick(rows []int32) Sub {
	out := s.empty(len(rows))
	for _, i := range rows {
		out = out.keep(s, i, s.Rows()[i], s.Windows(int(i)))
	}
	return out
}

// cut returns the history as it stood at a time. What was open then is pending, and has
// no windows. It keeps its result for a user's model, which may not heed Op.Pending.
func (r *Reducer) cut(s Sub, at int64) Sub {
	room := 0
	for i := range s.Rows() {
		if s.Rows()[i].Call <= at {
			room++
		}
	}
	out := s.empty(room)
	for i, row := range s.Rows() {
		windows := s.Windows(i)
		if row.Call > at {
			continue
		}
		if row.Return > at {
			shape := *s.Shape(&row)
			shape.Pending = true
			if row.Shape, row.Return, windows = out.ShapeID(shape), table.Never, nil; r.Model.Builtin() {
				row.Result = table.Null
			}
		}
		out = out.keep(s, int32(i), row, windows)
	}
	return out
}
