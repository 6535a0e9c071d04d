package reduce

import (
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// textRules are for reads that show every write that they depend on: a key's text has
// the text of each, and a growing set has the value of each. Other writes can go.
type textRules struct {
	Sub
	roles []kind.Role
	shown func(read int32) (writes []int32)
}

// newTextRules returns nil for a history that has other kinds of operation.
func newTextRules(s Sub, k kind.Kind) rules {
	t := &textRules{Sub: s, roles: k.Roles(s.Table)}
	var writes []int32
	texts, byValue := make([]string, s.Len()), map[table.Ref][]int32{}
	for i, row := range s.Rows() {
		var err error
		switch role := t.roles[row.Shape]; {
		case k == kind.Set && role != kind.Put && role != kind.Scan:
			return nil
		case k == kind.Set && role == kind.Put:
			byValue[row.Args] = append(byValue[row.Args], int32(i))
		case role == kind.Put || role == kind.Append:
			writes = append(writes, int32(i))
			texts[i], err = models.As[string](s.Op(i).Args[1])
		case role == kind.Peek && !s.Shape(&row).Pending:
			texts[i], err = models.As[string](s.Value(row.Result))
		}
		if err != nil {
			return nil
		}
	}
	t.shown = func(read int32) (shown []int32) {
		members, _ := s.Members(s.Rows()[read].Result)
		for _, v := range members {
			shown = append(shown, byValue[v]...)
		}
		for _, w := range writes {
			if strings.Contains(texts[read], texts[w]) {
				shown = append(shown, w)
			}
		}
		return shown
	}
	return t
}

// units leaves out the writes that some read shows, which cannot go before it does.
func (t *textRules) units() [][]int32 {
	shown := newRowSet(t.Len(), nil)
	for i := range t.Rows() {
		if t.isRead(&t.Rows()[i]) && !t.Shape(&t.Rows()[i]).Pending {
			shown.add(t.shown(int32(i))...)
		}
	}
	return slices.DeleteFunc(singles(t.Len()), func(unit []int32) bool { return shown.has[unit[0]] })
}

func (t *textRules) isRead(row *table.Row) bool {
	return t.roles[row.Shape] == kind.Peek || t.roles[row.Shape] == kind.Scan
}

func (t *textRules) needed(keep *rowSet, context bool) {
	rows := t.Rows()
	for _, i := range keep.rows {
		if !t.isRead(&rows[i]) || t.Shape(&rows[i]).Pending {
			continue
		}
		keep.add(t.shown(i)...)
		// What a read gets wrong is most often a recent write that it does not show.
		for w, left := len(rows)-1, 3; context && w >= 0 && left > 0; w-- {
			if !keep.has[w] && !t.isRead(&rows[w]) && rows[w].Return < rows[i].Call {
				keep.add(int32(w))
				left--
			}
		}
	}
}
