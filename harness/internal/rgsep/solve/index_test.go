package solve

import (
	"reflect"
	"testing"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/models"
)

func TestAnIndexTellsStatesApartByEverythingInThem(t *testing.T) {
	type first struct{ A, B int }
	type second struct{ C, D int }
	list := func(items ...heap.Term) heap.Term { return heap.ListTerm(items) }
	value := func(x any) heap.Term { return heap.FromValue(models.Of(x)) }
	region, other := new(Region), new(Region)
	build := func() (*State, *heap.Reader) {
		h := &heap.Reader{Cells: []heap.Cell{
			{Layout: heap.LayoutOf(reflect.TypeFor[first]()), Parent: 2}, // a whole that is yet to be seen
		}}
		h.AddGhost("R", nil)
		h.AddGhost("S", nil)
		h.AddGhost("T", nil)
		return &State{
			Fields: [][]heap.Term{{value(1), list(list(value(2)), value("1.5"))}, {}}, Owners: []int{Split, 1},
			Abs: list(value(1)), Results: []heap.Term{{Kind: heap.Undef}, value(true)},
			Shares:  []Share{{0, 1, Whole / 2}, {0, 2, Whole / 2}},
			Regions: []Instance{{Region: region, Args: []heap.Term{heap.RefTerm(0)}}},
		}, h
	}
	fields := func(terms ...heap.Term) func(*State, *heap.Reader) {
		return func(s *State, _ *heap.Reader) { s.Fields[0] = terms }
	}
	edits := map[string]func(*State, *heap.Reader){
		"nothing":          func(*State, *heap.Reader) {},
		"a number":         fields(value(2), list(list(value(2)), value("1.5"))),
		"a kind":           fields(value(true), list(list(value(2)), value("1.5"))),
		"a string":         fields(value(1), list(list(value(2)), value("1.6"))),
		"an atom's type":   fields(value(1), list(list(value(2)), value(1.5))),
		"the end of lists": fields(value(1), list(list(value(2), value("1.5")))),
		"a cell more": func(s *State, _ *heap.Reader) {
			s.Fields, s.Owners = append(s.Fields, []heap.Term{}), append(s.Owners, 1)
		},
		"a layout":        func(_ *State, h *heap.Reader) { h.Cells[0].Layout = heap.LayoutOf(reflect.TypeFor[second]()) },
		"a ghost's name":  func(_ *State, h *heap.Reader) { h.Cells[1].Layout.Name = "Q" },
		"a whole":         func(_ *State, h *heap.Reader) { h.Cells[0].Parent = heap.None },
		"a whole's whole": func(_ *State, h *heap.Reader) { h.Cells[2].Parent = 3 },
		"an owner":        func(s *State, _ *heap.Reader) { s.Owners[1] = 2 },
		"Abs":             func(s *State, _ *heap.Reader) { s.Abs = list() },
		"a result":        func(s *State, _ *heap.Reader) { s.Results[0] = value(false) },
		"a share's owner": func(s *State, _ *heap.Reader) { s.Shares[1].Owner = Shared },
		"a share's size":  func(s *State, _ *heap.Reader) { s.Shares[1].Amount = Whole / 4 },
		"a region":        func(s *State, _ *heap.Reader) { s.Regions[0].Region = other },
		"its arguments":   func(s *State, _ *heap.Reader) { s.Regions[0].Args[0] = heap.RefTerm(1) },
		"its right":       func(s *State, _ *heap.Reader) { s.Regions[0].Right = 1 },
		"a lock's state":  func(s *State, _ *heap.Reader) { s.Regions[0].Held = true },
	}
	var x Index
	named := map[int]string{}
	for round := range 2 {
		for name, edit := range edits {
			s, h := build()
			edit(s, h)
			x.Begin()
			n := x.Number(s, h)
			if round == 0 && named[n] == "" {
				named[n] = name
			}
			if named[n] != name {
				t.Errorf("in round %d, the state with %s changed has the number of %q", round, name, named[n])
			}
		}
	}

	// Within an execution, owners change in place.
	s, h := build()
	x.Begin()
	x.Number(s, h)
	edits["an owner"](s, h)
	if got := named[x.Number(s, h)]; got != "an owner" {
		t.Errorf("a change of owner gave the number of %q", got)
	}
	if n := reflect.TypeFor[State]().NumField() + reflect.TypeFor[Instance]().NumField(); n != 13 {
		t.Error("State or Instance has gained or lost a field, which Index must allow for")
	}
}
