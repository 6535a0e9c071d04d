package mcas

import (
	"sync"

	"github.com/linpoint/linpoint/harness/lin"
)

// publishedPoint is correct code with the marks of the thesis's figure 5.14, in
// which an operation fails where a mismatch is first seen. Before the thread that
// saw it can decide the status, the word may change and a helper may succeed.
type publishedPoint struct {
	memory
	resolved sync.Map // the operations whose AbsResult has been assigned
}

func (m *publishedPoint) MCAS(r request) bool { return describe(m.changes(r)).run(m.decide) }

func (m *publishedPoint) Read(address int) int { return m.words[address].load(m.decide) }

func (m *publishedPoint) decide(cd *operation[int], held int) bool {
	if !cd.acquire(held, m.decide) {
		if _, assigned := m.resolved.LoadOrStore(cd, true); !assigned {
			lin.Helped(cd.op)
		}
		cd.status.CompareAndSwap(undecided, failed)
	} else if cd.status.CompareAndSwap(undecided, succeeded) {
		m.resolved.Store(cd, true)
		lin.Helped(cd.op)
	}
	return cd.status.Load() == succeeded
}
