package mcas

// readRewrites stores again the value that it has read, if the word still holds
// it. No result changes, but no action replaces one plain value by another.
type readRewrites struct{ memory }

func (m *readRewrites) Read(address int) int {
	w := &m.words[address]
	same := holding[int]{plain: w.Load()}
	w.cell.CompareAndSwap(same, same)
	return same.plain
}
