package models

import (
	"context"
	"errors"

	"github.com/anishathalye/porcupine"
)

// Porcupine returns m as a Porcupine model. Each input is an [Op], whose Result
// is not used, and each output is the result, as a [Value] or as anything that
// [Of] converts. Give a pending operation a return time later than all others.
//
// Porcupine has no way to report a bad operation, so the model panics on one
// that [Model.Bind] refuses.
func (m *Model) Porcupine() porcupine.Model {
	join := func(input, output any) Op {
		op := input.(Op)
		op.Result = Of(output)
		return op
	}
	must := func(err error) {
		if err != nil {
			panic("models: " + err.Error())
		}
	}
	partition := func(n int, op func(int) Op) [][]int {
		groups, err := m.Partition(n, op)
		must(err)
		return groups
	}
	return porcupine.Model{
		Init: func() any { return m.Init() },
		Step: func(state, input, output any) (bool, any) {
			op := join(input, output)
			step, err := m.Bind(op)
			must(err)
			next, _, legal := step.Apply(state)
			if !legal && op.Pending {
				return true, state
			}
			return legal, next
		},
		Partition: func(history []porcupine.Operation) [][]porcupine.Operation {
			groups := partition(len(history), func(i int) Op { return join(history[i].Input, history[i].Output) })
			parts := make([][]porcupine.Operation, len(groups))
			for g, group := range groups {
				for _, i := range group {
					parts[g] = append(parts[g], history[i])
				}
			}
			return parts
		},
		PartitionEvent: func(history []porcupine.Event) [][]porcupine.Event {
			// Both events of an operation stand for it, so they stay together.
			inputs, outputs := map[int]any{}, map[int]any{}
			for _, e := range history {
				if e.Kind == porcupine.CallEvent {
					inputs[e.Id] = e.Value
				} else {
					outputs[e.Id] = e.Value
				}
			}
			groups := partition(len(history), func(i int) Op { return join(inputs[history[i].Id], outputs[history[i].Id]) })
			parts := make([][]porcupine.Event, len(groups))
			for g, group := range groups {
				for _, i := range group {
					parts[g] = append(parts[g], history[i])
				}
			}
			return parts
		},
		Equal:             func(a, b any) bool { return m.Equal(a, b) },
		Hash:              func(state any) uint64 { return m.Hash(state) },
		DescribeOperation: func(input, output any) string { return join(input, output).String() },
		DescribeState:     func(state any) string { return m.Show(state).String() },
	}
}

// FromPorcupine returns a model that runs an existing Porcupine model, with its
// partitions. The convert function gives the input and output that the model
// expects for an operation. For a pending one, it should give the output that
// the model takes to mean "unknown".
func FromPorcupine[In, Out any](model porcupine.Model, convert func(Op) (In, Out)) *Model {
	step := model.Step
	if model.StepContext != nil {
		step = func(state, input, output any) (bool, any) {
			return model.StepContext(context.Background(), state, input, output)
		}
	}
	m := &Model{
		name:  "porcupine",
		init:  func() State { return model.Init() },
		equal: func(a, b State) bool { return a == b },
		hash:  func(s State) uint64 { return hashOf(s) },
		show:  Of[State],
		parse: func(Value) (State, error) { return nil, errors.New("its Init function gives the first state") },
		bind: func(op Op) (Step, error) {
			input, output := convert(op)
			return Step{Apply: func(s State) (State, Value, bool) {
				legal, next := step(s, input, output)
				return next, op.Result, legal
			}}, nil
		},
	}
	if model.Equal != nil {
		m.equal = func(a, b State) bool { return model.Equal(a, b) }
		m.hash = func(State) uint64 { return 0 }
	}
	if model.Hash != nil {
		m.hash = func(s State) uint64 { return model.Hash(s) }
	}
	if model.DescribeOperation != nil {
		m.describe = func(op Op) string { return model.DescribeOperation(convert(op)) }
	}
	if model.DescribeState != nil {
		m.show = func(s State) Value { return stringValue(model.DescribeState(s)) }
	}
	if model.Partition != nil || model.PartitionEvent != nil {
		m.partition = func(n int, op func(int) Op) ([][]int, error) {
			history := make([]porcupine.Operation, n)
			for i := range history {
				history[i] = porcupine.Operation{Call: int64(i), Return: int64(i)}
				history[i].Input, history[i].Output = convert(op(i))
			}
			return porcupineGroups(model, history)
		}
	}
	return m
}

// porcupineGroups runs whichever partition function the model has, on
// operations whose call time is their index.
func porcupineGroups(model porcupine.Model, history []porcupine.Operation) ([][]int, error) {
	var groups [][]int
	if model.Partition != nil {
		for _, part := range model.Partition(history) {
			var group []int
			for _, op := range part {
				group = append(group, int(op.Call))
			}
			groups = append(groups, group)
		}
	} else {
		var events []porcupine.Event
		for i, op := range history {
			events = append(events,
				porcupine.Event{Kind: porcupine.CallEvent, Id: i, Value: op.Input},
				porcupine.Event{Kind: porcupine.ReturnEvent, Id: i, Value: op.Output})
		}
		for _, part := range model.PartitionEvent(events) {
			var group []int
			for _, e := range part {
				if e.Kind == porcupine.CallEvent {
					group = append(group, e.Id)
				}
			}
			groups = append(groups, group)
		}
	}
	errUneven := errors.New("the Porcupine model's partition function must put each operation, unchanged, in exactly one partition")
	placed, left := make([]bool, len(history)), len(history)
	for _, group := range groups {
		for _, i := range group {
			if i < 0 || i >= len(placed) || placed[i] {
				return nil, errUneven
			}
			placed[i] = true
			left--
		}
	}
	if left > 0 {
		return nil, errUneven
	}
	return groups, nil
}
