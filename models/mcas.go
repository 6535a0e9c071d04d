package models

// MCAS returns the model of multi-word compare-and-swap, over words that all
// start at 0.
//
//	mcas([[address, old, new], ...])  if every word holds its old value, store
//	                                  all the new ones; give whether it did
//	read(address)
//
// A state is a sorted list of [address, value] without the zeros.
func MCAS() *Model {
	return treeSpec("mcas", zeroWord,
		Method1("mcas", func(t *tree, changes [][3]Value) (*tree, bool) {
			next := t
			for _, c := range changes {
				if t.word(c[0]) != c[1] {
					return t, false
				}
				next = next.withWord(c[0], c[2])
			}
			return next, true
		}).readOnlyIf(boolValue(false)),
		Method1("read", func(t *tree, a Value) (*tree, Value) { return t, t.word(a) }).ReadOnly(),
	).builtin()
}
