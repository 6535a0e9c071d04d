package fourslot

import "github.com/linpoint/linpoint/harness/lin"

// unhelped is correct code that offers every step of a read as its point, and lets no
// write mark it. The value that it returns may be written and overwritten between two of them.
type unhelped struct{ wide }

func (w *unhelped) Read() int64 {
	lin.Candidate()
	pair := w.latest.Load()
	lin.Candidate()
	w.reading.Store(pair)
	lin.Candidate()
	index := w.slot[pair].Load()
	lin.Candidate()
	v := w.data[pair][index].load()
	lin.Candidate()
	return v
}
