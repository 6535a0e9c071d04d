package check

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// FromPorcupine checks a Porcupine history against a Porcupine model, so that
//
//	ok := porcupine.CheckOperations(model, history)
//
// becomes
//
//	ok := check.FromPorcupine(model, history, 0).Verdict == check.Linearisable
//
// A timeout of 0 is no limit. The indexes in the result are those of the operations, or
// of the call events. What would be an error of [History], such as an empty history, is
// Unknown with a message.
func FromPorcupine[E porcupine.Operation | porcupine.Event](model porcupine.Model, history []E, timeout time.Duration) Result {
	ctx := context.Background()
	if timeout > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	imp := importer{numbers: map[[2]any]int{}}
	var err error
	switch history := any(history).(type) {
	case []porcupine.Operation:
		imp.addOperations(model, history)
	case []porcupine.Event:
		err = imp.addEvents(model, history)
	}
	model.Partition, model.PartitionEvent = nil, nil // the importer made each partition an object
	if model.DescribeOperation == nil {
		model.DescribeOperation = func(input, output any) string { return fmt.Sprintf("%+v → %+v", input, output) }
	}
	var result Result
	if err == nil {
		result, err = History(ctx, models.FromPorcupine(model, imp.convert), &imp.history, Options{})
	}
	if err != nil {
		return Result{Verdict: Unknown, Engine: Search, Message: err.Error()}
	}
	imp.renumber(result.Witness)
	if result.Core != nil {
		imp.renumber(result.Core.Indexes)
	}
	return result
}

// An importer makes a history whose operations are numbers, which stand for an input with
// an output. Equal pairs get one number, so that the search can tell that they are alike.
type importer struct {
	history histories.History
	pairs   [][2]any
	numbers map[[2]any]int
	origins []int
}

// An origin is put in Metadata, to follow an operation through a partition function.
type origin int

func (imp *importer) add(part, index int, op porcupine.Operation) {
	pair := [2]any{op.Input, op.Output}
	n, known := len(imp.pairs), false
	if reflect.ValueOf(pair).Comparable() {
		if n, known = imp.numbers[pair]; !known {
			n = len(imp.pairs)
			imp.numbers[pair] = n
		}
	}
	if !known {
		imp.pairs = append(imp.pairs, pair)
	}
	imp.origins = append(imp.origins, index)
	imp.history.Add(histories.Operation{
		Op:   models.Op{Name: "op", Args: []models.Value{models.Of(n)}},
		Call: op.Call, Return: op.Return, Thread: models.Of(op.ClientId), Object: models.Of(part),
	})
}

func (imp *importer) convert(op models.Op) (input, output any) {
	n, _ := op.Args[0].Int()
	return imp.pairs[n][0], imp.pairs[n][1]
}

func (imp *importer) renumber(indexes []int) {
	for k, i := range indexes {
		indexes[k] = imp.origins[i]
	}
}

func (imp *importer) addOperations(model porcupine.Model, history []porcupine.Operation) {
	tagged := make([]porcupine.Operation, len(history))
	for i, op := range history {
		tagged[i], tagged[i].Metadata = op, origin(i)
	}
	parts := [][]porcupine.Operation{tagged}
	if model.Partition != nil {
		parts = model.Partition(tagged)
	}
	for p, part := range parts {
		for _, op := range part {
			imp.add(p, indexOf(op.Metadata), op)
		}
	}
}

// indexOf returns -1 if a partition function has dropped the origin.
func indexOf(metadata any) int {
	if i, ok := metadata.(origin); ok {
		return int(i)
	}
	return none
}

func (imp *importer) addEvents(model porcupine.Model, history []porcupine.Event) error {
	tagged := make([]porcupine.Event, len(history))
	for i, e := range history {
		tagged[i], tagged[i].Metadata = e, origin(i)
	}
	parts := [][]porcupine.Event{tagged}
	if model.PartitionEvent != nil {
		parts = model.PartitionEvent(tagged)
	}
	for p, part := range parts {
		calls := map[int]int{}
		for at, e := range part {
			called, open := calls[e.Id]
			switch {
			case open == (e.Kind == porcupine.CallEvent):
				return fmt.Errorf("the events with Id %d are not one call and then one return", e.Id)
			case open:
				delete(calls, e.Id)
				imp.add(p, indexOf(part[called].Metadata), porcupine.Operation{
					ClientId: e.ClientId, Input: part[called].Value, Output: e.Value, Call: int64(called), Return: int64(at),
				})
			default:
				calls[e.Id] = at
			}
		}
		if len(calls) > 0 {
			return fmt.Errorf("%d calls have no return event; give each one at the end, with the output that the model takes for unknown", len(calls))
		}
	}
	return nil
}
