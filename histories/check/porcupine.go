package check

import (
	"context"
	"slices"

	"github.com/anishathalye/porcupine"
)

// porcupine solves one partition with Porcupine's search.
//
// Porcupine makes every operation take effect. An optional one returns last, so
// it can always do so harmlessly at the end, where it counts as doing nothing
// if the model forbids it.
func (c *checker) porcupine(ctx context.Context, entries []entry) (outcome, error) {
	// Porcupine cannot be cancelled, but once every step is refused it soon ends.
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	guard := func() {
		if r := recover(); r != nil {
			stop(modelPanic(r))
		}
	}
	model := porcupine.Model{
		Init: func() any { defer guard(); return c.model.Init() },
		Step: func(state, input, _ any) (bool, any) {
			defer guard()
			if ctx.Err() != nil {
				return false, state
			}
			e := input.(*entry)
			next, _, legal := c.steps[e.class].Apply(state)
			if !legal {
				return e.optional, state
			}
			return true, next
		},
		Equal: func(a, b any) bool { defer guard(); return c.model.Equal(a, b) },
		Hash:  func(state any) uint64 { defer guard(); return c.model.Hash(state) },
	}
	history := make([]porcupine.Operation, len(entries))
	for k := range entries {
		history[k] = porcupine.Operation{Input: &entries[k], Call: entries[k].call, Return: entries[k].ret}
	}
	verdict, info := porcupine.CheckOperationsVerbose(model, history, 0)
	if err := context.Cause(ctx); err != nil {
		return outcome{}, err
	}

	partial := slices.Concat(info.PartialLinearizations()...)
	if verdict != porcupine.Ok {
		return outcome{culprit: firstLeftOut(entries, partial)}, nil
	}
	out := outcome{legal: true}
	state := c.model.Init()
	for _, k := range slices.Concat(partial[:min(1, len(partial))]...) {
		if next, _, legal := c.steps[entries[k].class].Apply(state); legal {
			state, out.order = next, append(out.order, entries[k])
		}
	}
	return out, nil
}

// firstLeftOut returns the operation at whose return the furthest-reaching of
// Porcupine's partial orders was stuck.
func firstLeftOut(entries []entry, partial [][]int) int {
	var furthest *entry
	for _, order := range append(partial, nil) {
		taken := make([]bool, len(entries))
		for _, k := range order {
			taken[k] = true
		}
		var stuck *entry
		for k := range entries {
			if e := &entries[k]; !taken[k] && !e.optional && (stuck == nil || e.ret < stuck.ret) {
				stuck = e
			}
		}
		if stuck != nil && (furthest == nil || stuck.ret > furthest.ret) {
			furthest = stuck
		}
	}
	return int(furthest.op)
}
