package models

import "fmt"

// zeroWord is what every word of the rdcss and mcas models holds at first.
var zeroWord = intValue(0)

// RDCSS returns the model of restricted double-compare single-swap, from Harris,
// Fraser and Pratt, "A Practical Multi-Word Compare-and-Swap Operation". Control
// words and data words have separate addresses, and all start at 0.
//
//	rdcss(a1, o1, a2, o2, n2)  if control a1 holds o1 and data a2 holds o2,
//	                           store n2 in a2; give what a2 held
//	read(a2)
//	cas(a2, old, new)          whether a2 held old
//	readControl(a1)
//	writeControl(a1, v)
//	casControl(a1, old, new)   whether a1 held old
//
// A state is {"control": words, "data": words}, each a sorted list of
// [address, value] without the zeros.
func RDCSS() *Model {
	type memory struct{ control, data *tree }
	return Spec[memory]{
		Name: "rdcss",
		Methods: []Method[memory]{
			MethodN("rdcss", 5, func(m memory, args []Value) (memory, Value) {
				a1, o1, a2, o2, n2 := args[0], args[1], args[2], args[3], args[4]
				held := m.data.word(a2)
				if m.control.word(a1) == o1 && held == o2 {
					m.data = m.data.withWord(a2, n2)
				}
				return m, held
			}),
			Method1("read", func(m memory, a Value) (memory, Value) { return m, m.data.word(a) }).ReadOnly(),
			MethodN("cas", 3, func(m memory, args []Value) (memory, bool) {
				data, swapped := m.data.swapWord(args[0], args[1], args[2])
				return memory{m.control, data}, swapped
			}).readOnlyIf(boolValue(false)),
			Method1("readControl", func(m memory, a Value) (memory, Value) { return m, m.control.word(a) }).ReadOnly(),
			Method2("writeControl", func(m memory, a, v Value) (memory, None) {
				return memory{m.control.withWord(a, v), m.data}, None{}
			}),
			MethodN("casControl", 3, func(m memory, args []Value) (memory, bool) {
				control, swapped := m.control.swapWord(args[0], args[1], args[2])
				return memory{control, m.data}, swapped
			}).readOnlyIf(boolValue(false)),
		},
		Equal: func(a, b memory) bool { return a.control.equal(b.control) && a.data.equal(b.data) },
		Hash:  func(m memory) uint64 { return m.control.sum()*hashBase + m.data.sum() },
		Show: func(m memory) Value {
			return objectValue([]member{{"control", m.control.pairs()}, {"data", m.data.pairs()}})
		},
		Parse: func(v Value) (m memory, err error) {
			parts, err := As[map[string]Value](v)
			for name, words := range parts {
				into := map[string]**tree{"control": &m.control, "data": &m.data}[name]
				if into == nil {
					return m, fmt.Errorf(`%q is neither "control" nor "data"`, name)
				}
				if *into, err = parseTree(words, (*tree).withWord); err != nil {
					break
				}
			}
			return m, err
		},
	}.builtin()
}

func (t *tree) word(address Value) Value        { return t.getOr(address, zeroWord) }
func (t *tree) withWord(address, v Value) *tree { return t.set(address, v, zeroWord) }

func (t *tree) swapWord(address, old, next Value) (*tree, bool) {
	if t.word(address) != old {
		return t, false
	}
	return t.withWord(address, next), true
}
