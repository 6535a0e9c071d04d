package fourslot

// twoSlots uses one slot of each pair. The writer keeps out of the pair that the reader
// last chose, but may be in the one that it is about to choose.
type twoSlots struct{ wide }

func (w *twoSlots) Write(v int64) {
	pair := 1 - w.reading.Load()
	w.data[pair][0].store(v)
	w.latest.Store(pair)
	w.markWrite(true)
}
