// Package search decides one partition of a history by search. There is a search for
// any model, and one each for stacks and queues, whose states are too many to list.
package search

import (
	"context"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A Status is how a search stands.
type Status uint8

// The statuses.
const (
	Unfinished Status = iota
	Legal
	Illegal
)

// A Search can be run a little at a time.
type Search interface {
	// Run goes on for at most about fuel steps, or until ctx ends.
	Run(ctx context.Context, fuel int) Status
	// Order returns the rows in the legal order that was found, or else in the one
	// that got furthest.
	Order() []int32
	// Reached returns the row that the furthest order was stuck at, and how many
	// operations that order has. Steps is the work done so far.
	Reached() (row int32, ordered int)
	Steps() int
}

const (
	none  = -1
	never = table.Never
	// pollEvery is how many steps a search takes between looks at its context.
	pollEvery = 256
)

// An op is an operation as a search sees it.
type op struct {
	call, ret int64
	row       int32
	class     int32 // operations of one class differ only in their times
}

// classify returns the operations of a partition in order of call, and a row of each class.
func classify(t *table.Table, part []int32) (ops []op, samples []int32) {
	rows := t.Rows()
	classOf := map[table.Class]int32{}
	ops = big.Zeros[op](len(part))
	for k, i := range order.Of(part, func(i int32) int64 { return rows[i].Call }) {
		class, seen := classOf[rows[i].Class()]
		if !seen {
			class = int32(len(samples))
			classOf[rows[i].Class()], samples = class, append(samples, i)
		}
		ops[k] = op{rows[i].Call, rows[i].Return, i, class}
	}
	return ops, samples
}

// New returns the best search for a partition, whose operations the model accepts.
func New(model *models.Model, t *table.Table, part []int32) Search {
	k := kind.Of(model)
	if k != kind.Stack && k != kind.Queue || model.Show(model.Init()) != models.List() {
		return NewGeneral(model, t, part, true)
	}
	roles, rows := k.Roles(t), t.Rows()
	odd := func(i int32) bool {
		row := &rows[i]
		return (row.Return == never) != t.Shape(row).Pending || roles[row.Shape] == kind.Add && (row.Args == table.Null || row.Result != table.Null)
	}
	if slices.ContainsFunc(part, odd) {
		return NewGeneral(model, t, part, true)
	}
	ops, samples := classify(t, part)
	actions := make([]action, len(samples))
	for class, i := range samples {
		row := &rows[i]
		if actions[class] = (action{roles[row.Shape], row.Result, row.Return == never}); roles[row.Shape] == kind.Add {
			actions[class].value = row.Args
		}
	}
	ops = slices.DeleteFunc(ops, func(o op) bool { return actions[o.class].role == kind.Peek && o.ret == never })
	if k == kind.Stack {
		return newStackSearch(ops, actions)
	}
	return newQueueSearch(ops, actions)
}

// An action is what a class of a container's operations does. A null value is empty.
type action struct {
	role    kind.Role
	value   table.Ref
	pending bool
}

// sees reports whether a removal or a peek can find v, or with a null v, nothing.
func (a action) sees(v table.Ref) bool {
	if a.pending {
		return v != table.Null // one that finds nothing might as well not happen
	}
	return a.role != kind.Add && a.value == v
}

// progress is the part of a Search that all of them have.
type progress struct {
	steps    int
	polls    int
	furthest int32 // a configuration
	stuck    op    // the first to return of the operations that it has left
	ordered  int
}

func (p *progress) reach(config int32, first op, ordered int) {
	if p.stuck == (op{}) && config == 0 || first.ret > p.stuck.ret || first.ret == p.stuck.ret && ordered > p.ordered {
		p.furthest, p.stuck, p.ordered = config, first, ordered
	}
}

// spend takes a step of fuel, and reports whether there was one.
func (p *progress) spend(ctx context.Context, until int) bool {
	p.steps++
	p.polls++
	return p.steps <= until && (p.polls%pollEvery != 0 || ctx.Err() == nil)
}

// Reached implements Search.
func (p *progress) Reached() (row int32, ordered int) { return p.stuck.row, p.ordered }

// Steps implements Search.
func (p *progress) Steps() int { return p.steps }
