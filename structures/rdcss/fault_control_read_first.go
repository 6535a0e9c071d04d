package rdcss

// controlReadFirst compares the control word and then, in a separate step, swaps
// the data word.
type controlReadFirst struct{ memory }

func (m *controlReadFirst) RDCSS(a1 controlAddress, o1 int64, a2 dataAddress, o2, n2 int64) int64 {
	if m.control[a1].v.Load() != o1 {
		return m.data[a2].Load()
	}
	var equal Control
	return m.data[a2].RDCSS(&equal, 0, o2, n2)
}
