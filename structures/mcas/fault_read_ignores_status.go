package mcas

import "github.com/linpoint/linpoint/harness/lin"

// readIgnoresStatus takes a word that an operation has to hold its old value,
// even when that operation has succeeded and other words show it.
type readIgnoresStatus struct{ memory }

func (m *readIgnoresStatus) Read(address int) int {
	w := &m.words[address]
	h := w.cell.Load()
	lin.Here()
	if h.owner != nil {
		for _, c := range h.owner.changes {
			if c.Word == w {
				return c.Old
			}
		}
	}
	return h.plain
}
