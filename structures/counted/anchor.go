package counted

import "github.com/linpoint/linpoint/harness/atomic"

// A pointer is the paper's ptr_ctr.
type pointer[T any] struct {
	ptr *node[T]
	ctr int64
}

// An anchor holds a pointer, and changes both its halves at once. Go has no double-width
// compare-and-swap, so the word leads to a record that never changes. Records are compared
// by content, as two words would be: which record it is gives no protection against ABA.
type anchor[T any] struct{ word atomic.Pointer[pointer[T]] }

// content returns *p. A nil record is that of a zero anchor.
func (p *pointer[T]) content() pointer[T] {
	if p == nil {
		return pointer[T]{}
	}
	return *p
}

func (a *anchor[T]) load() pointer[T] { return a.word.Load().content() }

func (a *anchor[T]) compareAndSwap(old, next pointer[T]) bool {
	for {
		record := a.word.Load()
		if record.content() != old {
			return false
		}
		if a.word.CompareAndSwap(record, &next) {
			return true
		}
	}
}
