package check

import (
	"context"
	"slices"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/reduce"
	"github.com/linpoint/linpoint/histories/internal/search"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// explain gives a violation its core and its sentence.
func (c *checker) explain(ctx context.Context, result Result, d decision) (Result, error) {
	whole := reduce.Of(c.table, d.part)
	local := func(row int32) int32 {
		k, _ := slices.BinarySearch(d.part, row)
		return int32(k)
	}
	hint := d.stuck
	for _, row := range d.suspects {
		if hint == none || c.table.Rows()[row].Return > c.table.Rows()[hint].Return && c.table.Rows()[row].Return != table.Never {
			hint = row
		}
	}
	if c.known.Load() == nil {
		rough := result
		rough.Core = &Core{History: (*histories.History)(whole.Table), Indexes: ints(d.part), Culprit: int(local(hint))}
		rough.Message = "no legal order explains the operations about " + c.mention(whole.Table, int(local(hint)))
		c.fallBackOn(rough, "a core could be found")
	}

	r := problem{model: c.model}.reducer(ctx, result.WrongPoint, d.work)
	core, found := whole, false
	if d.found != nil {
		core, found = *d.found, true
	} else if len(d.suspects) > 0 {
		for k, row := range d.suspects {
			d.suspects[k] = local(row)
		}
		core, found = r.Around(whole, d.suspects)
	}
	if !found {
		core, found = r.Near(whole, c.table.Rows()[hint].Return, whole.Len())
	}
	if !found {
		core = r.Prefix(whole, c.table.Rows()[hint].Return)
	}
	core = r.Shrink(core)
	core = core.Pick(order.By(core.Len(), func(i int) int64 { return core.Rows()[i].Call }))

	result.Core = &Core{History: (*histories.History)(core.Table), Indexes: ints(core.Origin), Culprit: max(slices.Index(core.Origin, hint), 0)}
	c.addNotes(core.Table)
	if result.WrongPoint {
		plain := problem{model: c.model, table: core.Table, engine: Search, plain: true, fuel: confirmFuel + 8*core.Len()}
		if d, err := plain.decideWith(ctx, true); err == nil && d.verdict == Linearisable {
			return distrust(result, "core is no violation"), nil
		}
		result.Message = c.blameWindows(ctx, core, result.Core)
		return result, nil
	}
	// The plain search confirms the core, and says where it is stuck.
	s := plainSearch(c.model, core.Table, order.All(core.Len()))
	status := s.Run(ctx, confirmFuel+8*core.Len())
	if status == search.Legal {
		return distrust(result, "core is no violation"), nil
	}
	stuck, _ := s.Reached()
	result.Core.Culprit, result.Core.Furthest = int(stuck), ints(s.Order())
	if status == search.Illegal {
		c.findPossible(ctx, r.Surroundings(whole, core, stuck), result.Core)
	}
	result.Message = c.sentence(whole, core, result.Core)
	return result, nil
}

const confirmFuel = 200_000

// plainSearch returns the search that confirms cores, whichever engine found them.
func plainSearch(model *models.Model, t *table.Table, part []int32) search.Search {
	return search.NewGeneral(model, t, part, kind.Of(model) == kind.KV)
}

// findPossible lists the results that the culprit could have had in its surroundings.
func (c *checker) findPossible(ctx context.Context, around reduce.Sub, core *Core) {
	k := kind.Of(c.model)
	roles := k.Roles(around.Table)
	if k == kind.KV || slices.ContainsFunc(around.Rows(), func(r table.Row) bool { return roles[r.Shape] == kind.Scan }) {
		return // the core lacks writes that the culprit might have seen
	}
	culprit := int32(slices.Index(around.Origin, int32(core.Indexes[core.Culprit])))
	s := search.NewGeneral(c.model, around.Table, order.All(around.Len()), false)
	if culprit == none || s.Run(ctx, confirmFuel+8*around.Len()) != search.Illegal {
		return
	}
	own := around.Value(around.Rows()[culprit].Result)
	for _, result := range s.Results(culprit) {
		if result != own {
			core.Possible = append(core.Possible, result)
		}
	}
}

// blameWindows finds the culprit of a core that is a violation within its windows.
func (c *checker) blameWindows(ctx context.Context, sub reduce.Sub, core *Core) string {
	d, err := problem{model: c.model, table: sub.Table, engine: Search, fuel: confirmFuel}.decideWith(ctx, true)
	if err == nil && d.verdict == Violation && d.stuck != none {
		core.Culprit = int(d.stuck)
	}
	if len(sub.Windows(core.Culprit)) == 0 {
		return "no order that keeps to the lin windows explains " + c.mention(sub.Table, core.Culprit)
	}
	return "no legal order puts " + c.mention(sub.Table, core.Culprit) + " in its lin window"
}

// addNotes gives a core the last few notes up to its end.
func (c *checker) addNotes(core *table.Table) {
	const most = 4
	end := core.Rows()[0].Call
	for _, row := range core.Rows() {
		if end = max(end, row.Call); row.Return != table.Never {
			end = max(end, row.Return)
		}
	}
	notes := slices.DeleteFunc(slices.Clone(c.table.Notes()), func(n table.Note) bool { return n.At > end })
	for _, n := range notes[max(len(notes)-most, 0):] {
		core.AddNote(n)
	}
}
