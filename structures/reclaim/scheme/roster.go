package scheme

import "github.com/linpoint/linpoint/harness/atomic"

// A pad keeps what one thread writes off the cache lines that others use. It is two lines long,
// since processors fetch them in pairs.
type pad [128]byte

// A roster is the records in which threads announce what they protect. Records are never
// removed, so it can be read without protection. One that is given up is used again, so there
// are about as many as there have been threads at once.
type roster[S any] struct {
	first atomic.Pointer[record[S]]
}

type record[S any] struct {
	_     pad
	says  S
	spare atomic.Bool
	next  *record[S]
	count int // of the records from this one on
	_     pad
}

func (r *roster[S]) claim() *record[S] {
	first := r.first.Load()
	for old := first; old != nil; old = old.next {
		if old.spare.CompareAndSwap(true, false) {
			return old
		}
	}
	fresh := new(record[S])
	for ; ; first = r.first.Load() {
		if fresh.next, fresh.count = first, 1; first != nil {
			fresh.count += first.count
		}
		if r.first.CompareAndSwap(first, fresh) {
			return fresh
		}
	}
}

// release gives up a record, which must announce nothing.
func (r *record[S]) release() { r.spare.Store(true) }
