package main

import (
	"hash/maphash"
	"slices"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

// This file has Porcupine at its best: models on plain Go values, with partitions and
// state hashes, and no pending operation that changes nothing.

type input struct {
	changes, adds, pending bool
	key                    models.Value
	arg, next, result      int
	text                   string // put or appended, or else got
}

func plain(v models.Value) int {
	if n, ok := v.Int(); ok {
		return int(n)
	}
	return map[models.Value]int{{}: -1, models.Of(true): 1}[v]
}

func inputOf(op histories.Operation) *input {
	in := &input{
		changes: !slices.Contains([]string{"peek", "read", "contains", "get"}, op.Name),
		adds:    slices.Contains([]string{"push", "enq", "add", "write", "put"}, op.Name),
		pending: op.Pending, result: plain(op.Result),
	}
	in.text, _ = models.As[string](op.Result)
	if len(op.Args) > 0 {
		in.key, in.arg = op.Args[0], plain(op.Args[0])
	}
	if len(op.Args) > 1 {
		in.next = plain(op.Args[1])
		in.text, _ = models.As[string](op.Args[1])
	}
	return in
}

var hashSeed = maphash.MakeSeed()

func scalarModel[S comparable](first S, byKey bool, step func(S, *input) (bool, S)) porcupine.Model {
	m := porcupine.Model{
		Init: func() any { return first },
		Step: func(state, in, _ any) (bool, any) { return step(state.(S), in.(*input)) },
		Hash: func(state any) uint64 { return maphash.Comparable(hashSeed, state.(S)) },
	}
	if byKey {
		m.Partition = func(history []porcupine.Operation) (parts [][]porcupine.Operation) {
			partOf := map[models.Value]int{}
			for _, op := range history {
				key := op.Input.(*input).key
				if _, seen := partOf[key]; !seen {
					partOf[key], parts = len(parts), append(parts, nil)
				}
				parts[partOf[key]] = append(parts[partOf[key]], op)
			}
			return parts
		}
	}
	return m
}

func listModel(take func([]int) (int, []int)) porcupine.Model {
	return porcupine.Model{
		Init: func() any { return []int(nil) },
		Step: func(state, op, _ any) (bool, any) {
			items, in := state.([]int), op.(*input)
			if in.adds {
				return true, append(slices.Clip(items), in.arg)
			} else if len(items) == 0 {
				return in.pending || in.result == -1, state
			}
			v, rest := take(items)
			if !in.changes {
				rest = items
			}
			return in.pending || in.result == v, rest
		},
		Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
		Hash: func(state any) (hash uint64) {
			for _, v := range state.([]int) {
				hash = (hash + uint64(v) + 1) * 0x9e3779b97f4a7c15
			}
			return hash
		},
	}
}

var porcupineModels = map[string]porcupine.Model{
	"stack": listModel(func(items []int) (int, []int) { return items[len(items)-1], items[:len(items)-1] }),
	"queue": listModel(func(items []int) (int, []int) { return items[0], items[1:] }),
	"set": scalarModel(false, true, func(present bool, in *input) (bool, bool) {
		if !in.changes {
			return (in.result == 1) == present, present
		}
		return in.pending || (in.result == 1) == (present != in.adds), in.adds
	}),
	"register": scalarModel(-1, false, func(held int, in *input) (bool, int) {
		switch {
		case in.adds:
			return true, in.arg
		case !in.changes:
			return in.result == held, held
		case held == in.arg:
			return in.pending || in.result == 1, in.next
		}
		return in.pending || in.result == 0, held
	}),
	"kv": scalarModel("", true, func(held string, in *input) (bool, string) {
		switch {
		case in.adds:
			return true, in.text
		case in.changes:
			return true, held + in.text
		}
		return in.text == held, held
	}),
}

func porcupineOn(model string, all []*histories.History) func() (measurement, error) {
	converted := make([][]porcupine.Operation, len(all))
	for i, h := range all {
		for _, op := range h.All() {
			if in := inputOf(op); in.changes || !in.pending {
				converted[i] = append(converted[i], porcupine.Operation{Input: in, Call: op.Call, Return: op.Return})
			}
		}
	}
	verdicts := map[porcupine.CheckResult]check.Verdict{porcupine.Ok: check.Linearisable, porcupine.Illegal: check.Violation, porcupine.Unknown: check.Unknown}
	return timed(len(all), func(i int) (check.Verdict, error) {
		return verdicts[porcupine.CheckOperationsTimeout(porcupineModels[model], converted[i], *patience)], nil
	})
}
