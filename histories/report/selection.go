package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// How much a page shows.
const (
	mostEvidence = 120
	mostContext  = 8
	mostNotes    = 20
)

// A selection is what a page shows.
type selection struct {
	ops     []*shown
	states  []string // after each operation of the order
	notes   []histories.Note
	caption string
}

type shown struct {
	histories.Operation
	from, to int64
	place    int  // in the order, from 1; or 0 if it is not in it
	context  bool // it is no part of the evidence
	unplaced bool // it is, but need not take effect
	lane     int
}

func selectFrom(model *models.Model, h *histories.History, result check.Result) (s *selection, err error) {
	s = new(selection)
	switch {
	case result.Core != nil:
		err = s.addCore(model, h, result.Core)
	case result.Verdict == check.Linearisable:
		n := min(len(result.Witness), mostEvidence)
		err = s.addOrder(model, h, result.Witness[:n], 0)
		s.caption = fmt.Sprintf("The first %d operations of a legal order. The history has %d.", n, h.Len())
	}
	if len(s.ops) == 0 {
		rows := (*table.Table)(h).Rows()
		for _, i := range order.By(len(rows), func(i int) int64 { return rows[i].Call })[:min(len(rows), mostEvidence)] {
			s.ops = append(s.ops, &shown{Operation: h.At(int(i)), context: true})
		}
		s.caption = fmt.Sprintf("The first %d operations of %d, in no order.", len(s.ops), h.Len())
	}

	// A pending operation is drawn to the edge.
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for _, op := range s.ops {
		if first, last = min(first, op.Call), max(last, op.Call); !op.Pending {
			last = max(last, op.Return)
		}
	}
	for _, op := range s.ops {
		op.from, op.to = op.Call, min(op.Return, max(last, last+1))
	}
	s.notes = slices.DeleteFunc(h.Notes(), func(n histories.Note) bool { return n.At > last })
	earlier := slices.IndexFunc(append(s.notes, histories.Note{At: last}), func(n histories.Note) bool { return n.At >= first })
	s.notes = s.notes[max(earlier-1, len(s.notes)-mostNotes, 0):]
	return s, err
}

// addOrder replays a legal order of some of h, and shows it from a place on.
func (s *selection) addOrder(model *models.Model, h *histories.History, legal []int, from int) error {
	stateOf := make([]*models.State, len(legal))
	byObject := map[models.Value][]int{}
	for k, i := range legal {
		byObject[h.At(i).Object] = append(byObject[h.At(i).Object], k)
	}
	for _, places := range byObject {
		groups, err := model.Partition(len(places), func(n int) models.Op { return h.At(legal[places[n]]).Op })
		if err != nil {
			return err
		}
		for _, group := range groups {
			state := model.Init()
			for _, n := range group {
				stateOf[places[n]] = &state
			}
		}
	}
	for k, i := range legal {
		op := h.At(i)
		step, err := model.Bind(op.Op)
		if err != nil {
			return err
		}
		if *stateOf[k], _, _ = step.Apply(*stateOf[k]); k >= from {
			s.states = append(s.states, model.Show(*stateOf[k]).String())
			s.ops = append(s.ops, &shown{Operation: op, place: len(s.states)})
		}
	}
	return nil
}

func (s *selection) addCore(model *models.Model, h *histories.History, core *check.Core) error {
	if err := s.addOrder(model, core.History, core.Furthest, len(core.Furthest)-mostEvidence); err != nil {
		return err
	}
	settled, inCore := map[int]bool{}, map[int]bool{}
	for _, i := range core.Furthest {
		settled[i] = true
	}
	s.ops = append(s.ops, &shown{Operation: core.History.At(core.Culprit)})
	for i, index := range core.Indexes {
		if inCore[index] = true; !settled[i] && i != core.Culprit && len(s.ops) < 2*mostEvidence {
			op := core.History.At(i)
			s.ops = append(s.ops, &shown{Operation: op, unplaced: op.Pending})
		}
	}
	s.caption = fmt.Sprintf("In blue is the core, %d of the history's %d operations that are a violation by themselves. "+
		"In grey are others near the culprit.", core.History.Len(), h.Len())
	if len(s.ops) < core.History.Len() {
		s.caption += fmt.Sprintf(" Only the last %d of the core are drawn.", len(s.ops))
	}

	// The context is what was called nearest to the culprit, on its object.
	rows := (*table.Table)(h).Rows()
	culprit := rows[core.Indexes[core.Culprit]]
	distance := func(i int) int64 {
		if rows[i].Object != culprit.Object || inCore[i] {
			return math.MaxInt64
		}
		return int64(min(uint64(max(rows[i].Call, culprit.Call)-min(rows[i].Call, culprit.Call)), math.MaxInt64-1))
	}
	for _, i := range order.By(len(rows), distance)[:min(len(rows), mostContext)] {
		if distance(int(i)) < math.MaxInt64 {
			s.ops = append(s.ops, &shown{Operation: h.At(int(i)), context: true})
		}
	}
	return nil
}
