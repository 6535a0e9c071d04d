package check

import (
	"context"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/models"
)

// porcupine decides one partition with Porcupine's search.
//
// Porcupine makes every operation take effect. An optional one returns last, so it can
// always do so harmlessly at the end, where it counts as doing nothing if the model
// forbids it.
func (p problem) porcupine(ctx context.Context, j *job) error {
	// Porcupine cannot be cancelled, but once every step is refused it soon ends.
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	guard := func() {
		if r := recover(); r != nil {
			stop(modelPanic(r))
		}
	}
	rows := p.table.Rows()
	steps, history := make([]models.Step, len(j.part)), make([]porcupine.Operation, len(j.part))
	for k, i := range j.part {
		steps[k], _ = p.model.Bind(p.table.Op(int(i))) // the history is valid
		history[k] = porcupine.Operation{Input: k, Call: rows[i].Call, Return: rows[i].Return}
	}
	verdict, info := porcupine.CheckOperationsVerbose(porcupine.Model{
		Init: func() any { defer guard(); return p.model.Init() },
		Step: func(state, input, _ any) (bool, any) {
			defer guard()
			if ctx.Err() != nil {
				return false, state
			}
			next, _, legal := steps[input.(int)].Apply(state)
			if !legal {
				return p.table.Optional(&rows[j.part[input.(int)]]), state
			}
			return true, next
		},
		Equal: func(a, b any) bool { defer guard(); return p.model.Equal(a, b) },
		Hash:  func(state any) uint64 { defer guard(); return p.model.Hash(state) },
	}, history, 0)
	if err := context.Cause(ctx); err != nil {
		return err
	}

	j.engine, j.verdict = Porcupine, Violation
	partial := slices.Concat(info.PartialLinearizations()...)
	if verdict != porcupine.Ok {
		j.stuck = p.firstLeftOut(j.part, partial)
		return nil
	}
	state := p.model.Init()
	for _, k := range partial[0] {
		if next, _, legal := steps[k].Apply(state); legal {
			state, j.witness = next, append(j.witness, j.part[k])
		}
	}
	j.verdict = Linearisable
	p.report(j, len(j.part))
	return nil
}

// firstLeftOut returns the row at whose return the furthest-reaching of Porcupine's
// partial orders was stuck.
func (p problem) firstLeftOut(part []int32, partial [][]int) int32 {
	rows, furthest := p.table.Rows(), int32(none)
	for _, order := range append(partial, nil) {
		taken := make([]bool, len(part))
		for _, k := range order {
			taken[k] = true
		}
		stuck := int32(none)
		for k, i := range part {
			if !taken[k] && !p.table.Optional(&rows[i]) && (stuck == none || rows[i].Return < rows[stuck].Return) {
				stuck = i
			}
		}
		if stuck != none && (furthest == none || rows[stuck].Return > rows[furthest].Return) {
			furthest = stuck
		}
	}
	return furthest
}
