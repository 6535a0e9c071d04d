package rdcss

import "github.com/linpoint/linpoint/harness/lin"

// readWaits waits for an operation in its way, rather than completing it. Every result is
// right, but a thread that stops halfway holds up the readers.
type readWaits struct{ memory }

func (m *readWaits) Read(a dataAddress) int64 {
	for {
		if value, claimed := m.data[a].content.Load().open(); !claimed {
			lin.Here()
			return value
		}
	}
}
