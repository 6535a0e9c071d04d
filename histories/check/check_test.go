package check_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

const never = math.MaxInt64

func op(call, ret int64, name string, result any, args ...any) histories.Operation {
	o := histories.Operation{Op: models.Op{Name: name, Result: models.Of(result), Pending: ret == never}, Call: call, Return: ret}
	for _, arg := range args {
		o.Args = append(o.Args, models.Of(arg))
	}
	return o
}

func history(ops ...histories.Operation) *histories.History {
	h := new(histories.History)
	h.Add(ops...)
	return h
}

func ExampleHistory() {
	var h histories.History
	h.Add(
		histories.Operation{Op: models.Op{Name: "enq", Args: []models.Value{models.Of(1)}}, Call: 0, Return: 5},
		histories.Operation{Op: models.Op{Name: "deq", Result: models.Of(1)}, Call: 2, Return: 3},
	)
	result, err := check.History(context.Background(), models.Queue(), &h, check.Options{})
	fmt.Println(result.Verdict, result.Witness, err)
	// Output: linearisable [0 1] <nil>
}

func TestObjectsAreCheckedApart(t *testing.T) {
	push, pop := op(0, 1, "push", nil, 1), op(2, 3, "pop", nil)
	if got := mustCheck(t, models.Stack(), history(push, pop), check.Auto); got.Verdict != check.Violation {
		t.Errorf("one object: %+v", got)
	}
	pop.Object = models.Of("other")
	if got := mustCheck(t, models.Stack(), history(push, pop), check.Auto); got.Verdict != check.Linearisable {
		t.Errorf("two objects: %+v", got)
	}
}

func TestPendingOperationWithAPointTookEffect(t *testing.T) {
	write := op(0, never, "write", nil, 1)
	write.Lin = []histories.Window{{From: 1, To: 1}}
	if got := mustCheck(t, models.Register(), history(write, op(2, 3, "read", nil)), check.Auto); !got.WrongPoint {
		t.Errorf("got %+v", got)
	}
}

func TestSlowModelEndsAsUnknown(t *testing.T) {
	for _, engine := range []check.Engine{check.Auto, check.Porcupine} {
		stuck := models.Spec[int]{Methods: []models.Method[int]{models.Method0("wait", func(int) (int, models.None) {
			<-t.Context().Done() // so the check can return only by leaving the step behind
			return 0, models.None{}
		})}}.Model()
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		got, err := check.History(ctx, stuck, history(op(0, 1, "wait", nil)), check.Options{Engine: engine})
		if err != nil || got.Verdict != check.Unknown || !strings.Contains(got.Message, "time limit") {
			t.Errorf("%s: got %+v, %v", engine, got, err)
		}
	}
}

func TestMemoryLimitEndsAsUnknown(t *testing.T) {
	h := history(op(2, 3, "get", "unreachable", 0))
	for i := range 14 {
		h.Add(op(0, 1, "append", nil, 0, fmt.Sprint(i)))
	}
	got, err := check.History(t.Context(), models.KV(), h, check.Options{Engine: check.Porcupine, MaxMemory: 32 << 20})
	if err != nil || got.Verdict != check.Unknown || !strings.Contains(got.Message, "memory limit") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestErrors(t *testing.T) {
	broken := models.Spec[int]{Methods: []models.Method[int]{models.Method0("pop", func(n int) (int, int) { return 1 / n, 0 })}}.Model()
	lined := op(0, 1, "shove", nil)
	lined.Line = 7
	for _, engine := range []check.Engine{check.Auto, check.Porcupine} {
		for want, c := range map[string]struct {
			model *models.Model
			h     *histories.History
		}{
			"no operations":         {models.Stack(), history()},
			"before the call":       {models.Stack(), history(op(2, 1, "pop", nil))},
			"line 7: the stack":     {models.Stack(), history(lined)},
			"the model panicked: r": {broken, history(op(0, 1, "pop", nil))},
		} {
			_, err := check.History(t.Context(), c.model, c.h, check.Options{Engine: engine})
			_, hasLine := errors.AsType[*histories.LineError](err)
			if err == nil || !strings.Contains(err.Error(), want) || hasLine != strings.HasPrefix(want, "line") {
				t.Errorf("%s: got %v, want %s", engine, err, want)
			}
		}
	}
}

// A Porcupine model may keep the state of one key only, and rely on its
// partitions, of which it may give either form.
func TestPorcupineModelWithStatePerPartition(t *testing.T) {
	type input struct {
		key, value int64
		write      bool
	}
	model := models.FromPorcupine(porcupine.Model{
		Init: func() any { return int64(0) },
		Step: func(state, in, out any) (bool, any) {
			if in.(input).write {
				return true, in.(input).value
			}
			return out == state, state
		},
		PartitionEvent: func(events []porcupine.Event) [][]porcupine.Event {
			parts, keyOf := make([][]porcupine.Event, 2), map[int]int64{}
			for _, e := range events {
				if in, ok := e.Value.(input); ok {
					keyOf[e.Id] = in.key
				}
				parts[keyOf[e.Id]] = append(parts[keyOf[e.Id]], e)
			}
			return parts
		},
	}, func(op models.Op) (in input, out int64) {
		in.key, _ = op.Args[0].Int()
		if in.write = op.Name == "put"; in.write {
			in.value, _ = op.Args[1].Int()
		}
		out, _ = op.Result.Int()
		return in, out
	})
	for got, want := range map[int]check.Verdict{0: check.Linearisable, 5: check.Violation} {
		if r := mustCheck(t, model, history(op(0, 1, "put", nil, 0, 5), op(2, 3, "get", got, 1)), check.Auto); r.Verdict != want {
			t.Errorf("reading %d from the other key: %+v", got, r)
		}
	}
}
