package fourslot

import "github.com/linpoint/linpoint/harness/lin"

// claimsLate picks its slot before it tells the writer which pair it is in. In between,
// the writer can come round to that slot.
type claimsLate struct{ wide }

func (w *claimsLate) Read() int64 {
	w.reader.begin()
	pair := w.latest.Load()
	lin.Candidate()
	index := w.slot[pair].Load()
	lin.Candidate()
	w.reading.Store(pair)
	return w.data[pair][index].load()
}
