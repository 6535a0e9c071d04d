package rdcss

import "github.com/linpoint/linpoint/harness/lin"

// markedAtFinalCAS is correct code that marks an operation where its owner
// removes the descriptor. The control word may have changed since it was read.
type markedAtFinalCAS struct{ memory }

func (m *markedAtFinalCAS) RDCSS(a1 controlAddress, o1 int64, a2 dataAddress, o2, n2 int64) int64 {
	w := &m.data[a2]
	held := w.describe(&m.control[a1], o1, o2, n2)
	value, placed := w.place(held)
	if placed && w.content.CompareAndSwap(held, held.claim.outcome()) {
		lin.Here()
	}
	return value
}
