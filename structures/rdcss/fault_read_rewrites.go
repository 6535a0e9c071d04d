package rdcss

import "github.com/linpoint/linpoint/harness/lin"

// readRewrites replaces the content that it has read by an equal one. No result
// changes, but no action lets a read write.
type readRewrites struct{ memory }

func (m *readRewrites) Read(a dataAddress) int64 {
	seen, value := m.data[a].settle()
	lin.Here()
	m.data[a].content.CompareAndSwap(seen, &content[int64]{value: value})
	return value
}
