package rdcss

// A Token is a value that words hold by its identity, as they hold the paper's
// descriptors. So one compare-and-swap takes it out of a word, where
// [Word.CompareAndSwap] must first load the word to compare values.
//
// Words must be given the token's value only by its Put and PutIf, and no
// operation may name that value as its old one.
type Token[T comparable] struct {
	content *content[T]
}

// NewToken returns a token for v.
func NewToken[T comparable](v T) Token[T] { return Token[T]{&content[T]{value: v}} }

// Put stores t in w if w holds old. It returns what w held.
func (t Token[T]) Put(w *Word[T], old T) T {
	for {
		if seen, value := w.settle(); value != old || w.content.CompareAndSwap(seen, t.content) {
			return value
		}
	}
}

// PutIf is [Word.RDCSS] with t as the next value, for threads that help one another.
// A call that finds another with the same arguments in progress finishes that one
// in place of its own, so the comparison may have been made before the call began.
func (t Token[T]) PutIf(w *Word[T], control *Control, expect int64, old T) T {
	for {
		seen := w.content.Load()
		switch value, claimed := seen.open(); {
		case claimed:
			seen.complete()
			if d := seen.claim; d.token == t.content && d.control == control && d.expect == expect && d.old == old {
				return old
			}
		case value != old:
			return value
		default:
			held := w.describe(control, expect, old, t.content.value)
			if held.claim.token = t.content; w.content.CompareAndSwap(seen, held) {
				held.complete()
				return old
			}
		}
	}
}

// Take stores next in w if w holds t, and reports whether it did. It does not finish
// a PutIf that is in progress, which may yet store t.
func (t Token[T]) Take(w *Word[T], next T) bool {
	return w.content.CompareAndSwap(t.content, &content[T]{value: next})
}
