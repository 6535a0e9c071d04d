package fourslot

// markedAtEnd is correct code that marks every write at its last step. A second write
// to the same pair can be read one step earlier.
type markedAtEnd struct{ wide }

func (w *markedAtEnd) Write(v int64) {
	pair := 1 - w.reading.Load()
	index := 1 - w.slot[pair].Load()
	w.data[pair][index].store(v)
	w.slot[pair].Store(index)
	w.latest.Store(pair)
	w.markWrite(true)
}
