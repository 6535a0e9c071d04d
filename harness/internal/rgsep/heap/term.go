// Package heap reads the real heap of a running Go structure into terms that
// annotations can be checked against.
//
// A cell is a struct, or whatever else a pointer points to. A struct inside
// another is a cell too, called a part, since it can be pointed to. So is each
// field of the subject itself, which annotations call by name.
package heap

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/linpoint/linpoint/models"
)

// A Kind is the type of a term.
type Kind uint8

// The kinds of term.
const (
	Nil    Kind = iota
	Undef       // the abstract result of an operation before its point
	Bool        // N is 0 or 1
	Int         // N
	Atom        // a string, or a number that is no int64
	Ref         // N is a cell
	List        // Items
	Record      // Items are [name, value], by name
	Opaque      // N is an address that cannot be looked into
	Op          // a lin.Op: N is the operation, and Resolve gives its abstract result
	Guess       // a lin.Guess: Resolve gives whether it is confirmed
)

// A Term is a value in the heap, or in an annotation.
type Term struct {
	Kind Kind
	N    int64
	more *more
}

type more struct {
	atom      models.Value
	text      string // of the atom
	items     []Term
	confirmed func() bool
}

// IntTerm returns the term for n.
func IntTerm(n int64) Term { return Term{Kind: Int, N: n} }

// BoolTerm returns the term for b.
func BoolTerm(b bool) Term {
	if b {
		return Term{Kind: Bool, N: 1}
	}
	return Term{Kind: Bool}
}

// RefTerm returns the term that points to a cell.
func RefTerm(cell int) Term { return Term{Kind: Ref, N: int64(cell)} }

// ListTerm returns the list of the items, which it keeps.
func ListTerm(items []Term) Term {
	if len(items) == 0 {
		return Term{Kind: List}
	}
	return Term{Kind: List, more: &more{items: items}}
}

func recordTerm(members map[string]Term) Term {
	var items []Term
	for _, name := range slices.Sorted(maps.Keys(members)) {
		items = append(items, ListTerm([]Term{FromValue(models.Of(name)), members[name]}))
	}
	return Term{Kind: Record, more: &more{items: items}}
}

// FromValue returns the term for an argument, a result or a model's state.
func FromValue(v models.Value) Term {
	if n, ok := v.Int(); ok {
		return IntTerm(n)
	}
	natural, _ := models.As[any](v) // any value fits
	return fromNatural(natural)
}

func fromNatural(x any) Term {
	switch x := x.(type) {
	case bool:
		return BoolTerm(x)
	case int64:
		return IntTerm(x)
	case string, json.Number:
		atom := models.Of(x)
		return Term{Kind: Atom, more: &more{atom: atom, text: atom.String()}}
	case []any:
		items := make([]Term, len(x))
		for i, item := range x {
			items[i] = fromNatural(item)
		}
		return ListTerm(items)
	case map[string]any:
		members := map[string]Term{}
		for name, value := range x {
			members[name] = fromNatural(value)
		}
		return recordTerm(members)
	}
	return Term{}
}

// Items returns the items of a list or a record, which must not be changed.
func (t Term) Items() []Term {
	if t.more == nil {
		return nil
	}
	return t.more.items
}

// Equal reports whether t and u are the same value.
func (t Term) Equal(u Term) bool {
	return t.Kind == u.Kind && t.N == u.N && (t.more == u.more || t.more.equal(u.more))
}

// equal is apart so that Equal can be inlined.
func (m *more) equal(n *more) bool {
	return m != nil && n != nil && m.atom == n.atom && slices.EqualFunc(m.items, n.items, Term.Equal)
}

// Compare orders terms: numbers and strings as models do, and lists item by item.
func Compare(t, u Term) int {
	if t.Kind == Atom && (u.Kind == Atom || u.Kind == Int) || t.Kind == Int && u.Kind == Atom {
		return models.Compare(t.scalar(), u.scalar())
	}
	if c := cmp.Or(cmp.Compare(t.Kind, u.Kind), cmp.Compare(t.N, u.N)); c != 0 {
		return c
	}
	return slices.CompareFunc(t.Items(), u.Items(), Compare)
}

func (t Term) scalar() models.Value {
	if t.Kind == Int {
		return models.Of(t.N)
	}
	return t.more.atom
}

// IsGhost reports whether t holds an Op or a Guess.
func (t Term) IsGhost() bool {
	return t.Kind == Op || t.Kind == Guess || t.more != nil && slices.ContainsFunc(t.Items(), Term.IsGhost)
}

// Resolve replaces each Op in t by its entry in results, and each Guess by its
// outcome. The execution must be over.
func (t Term) Resolve(results []Term) Term {
	switch {
	case t.Kind == Op && 0 <= t.N && t.N < int64(len(results)):
		return results[t.N]
	case t.Kind == Op:
		return Term{Kind: Undef}
	case t.Kind == Guess:
		return BoolTerm(t.more.confirmed())
	case t.IsGhost():
		return Term{Kind: t.Kind, more: &more{items: ResolveAll(t.Items(), results)}}
	}
	return t
}

// ResolveAll resolves each of the terms.
func ResolveAll(terms, results []Term) []Term {
	resolved := make([]Term, len(terms))
	for i, t := range terms {
		resolved[i] = t.Resolve(results)
	}
	return resolved
}

// MemberNames adds to names those of the members of the records in t.
func (t Term) MemberNames(names map[string]bool) {
	for _, item := range t.Items() {
		if t.Kind == Record {
			name, _ := models.As[string](item.Items()[0].scalar()) // recordTerm made it a string
			names[name] = true
		}
		item.MemberNames(names)
	}
}
