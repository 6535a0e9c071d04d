package models

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"strings"
)

// A Value is an argument or a result: anything that JSON can hold. The zero
// Value is null, which means "nothing".
//
// Values are immutable and canonical, so == compares them by meaning and they
// can be map keys: 1 equals 1.0, numbers are exact at any size, and the order
// of an object's members does not matter. Make one with [Of], and take it
// apart with [As].
type Value struct {
	kind  kind
	power int32  // of ten, by which a decimal's significand is multiplied
	n     int64  // a boolean, an integer, or a short significand
	s     string // a string, a long significand, or packed items
}

type kind uint8

const (
	kindNull kind = iota
	kindBool
	kindInt
	kindDecimal // a number that is no int64
	kindString
	kindList
	kindObject // items alternate between name and value, sorted by name
)

func boolValue(b bool) Value {
	if b {
		return Value{kind: kindBool, n: 1}
	}
	return Value{kind: kindBool}
}

func intValue(n int64) Value     { return Value{kind: kindInt, n: n} }
func stringValue(s string) Value { return Value{kind: kindString, s: s} }

// List returns the list of the given items.
func List(items ...Value) Value { return pack(kindList, items) }

type member struct {
	name  string
	value Value
}

func objectValue(members []member) Value {
	slices.SortFunc(members, func(a, b member) int {
		if a.name == b.name { // pointer keys of a Go map can look alike
			return Compare(a.value, b.value)
		}
		return strings.Compare(a.name, b.name)
	})
	items := make([]Value, 0, 2*len(members))
	for _, m := range members {
		items = append(items, stringValue(m.name), m.value)
	}
	return pack(kindObject, items)
}

// pack stores the items in a string, which is what keeps Value comparable.
func pack(k kind, items []Value) Value {
	b := make([]byte, 0, 64)
	for _, item := range items {
		b = append(b, byte(item.kind))
		b = binary.AppendVarint(binary.AppendVarint(b, int64(item.power)), item.n)
		b = binary.AppendVarint(b, int64(len(item.s)))
		b = append(b, item.s...)
	}
	return Value{kind: k, s: string(b)}
}

// unpack splits the first item from what pack wrote.
func unpack(s string) (first Value, rest string) {
	var buffer [1 + 3*binary.MaxVarintLen64]byte
	head, start := buffer[:copy(buffer[:], s)], 1
	next := func() int64 {
		n, width := binary.Varint(head[start:])
		start += width
		return n
	}
	first = Value{kind: kind(head[0]), power: int32(next()), n: next()}
	size := int(next())
	first.s = s[start : start+size]
	return first, s[start+size:]
}

// items yields the items of a list.
func (v Value) items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for rest := v.s; rest != ""; {
			var item Value
			if item, rest = unpack(rest); !yield(item) {
				return
			}
		}
	}
}

// members yields the members of an object.
func (v Value) members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for rest := v.s; rest != ""; {
			var name, value Value
			name, rest = unpack(rest)
			if value, rest = unpack(rest); !yield(name.s, value) {
				return
			}
		}
	}
}

// IsNull reports whether v is null.
func (v Value) IsNull() bool { return v.kind == kindNull }

// Int returns v as an integer, and whether it is one that fits an int64.
func (v Value) Int() (int64, bool) {
	if v.kind != kindInt {
		return 0, false
	}
	return v.n, true
}

func (v Value) isNumber() bool { return v.kind == kindInt || v.kind == kindDecimal }

// Compare returns -1, 0 or +1 as a is less than, equal to or greater than b.
// Numbers are ordered by size, strings by their bytes and lists item by item.
// Across types the order is null, booleans, numbers, strings, lists, objects.
func Compare(a, b Value) int {
	switch {
	case a.kind == b.kind && a.kind <= kindInt:
		return cmp.Compare(a.n, b.n)
	case a.isNumber() && b.isNumber():
		return compareNumbers(a, b)
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	case a.kind == kindString:
		return strings.Compare(a.s, b.s)
	}
	return slices.CompareFunc(slices.Collect(a.items()), slices.Collect(b.items()), Compare)
}
