package check_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/report"
	"github.com/linpoint/linpoint/models"
)

func TestNoValueOrReadCanBeDroppedFromACore(t *testing.T) {
	for _, name := range []string{"stack", "queue", "priority-queue", "set", "register"} {
		m, cores := modelNamed(name), 0
		for seed := range uint64(rounds() / 3) {
			samples := randomHistory(rand.New(rand.NewPCG(seed, 4)), plainModels[name], 12)
			core := mustCheck(t, m, historyOf(samples), check.Auto).Core
			if core == nil {
				continue
			}
			cores++
			kept := coreSamples(samples, core)
			for i, s := range kept {
				rest := slices.Delete(slices.Clone(kept), i, i+1)
				step, _ := m.Bind(s.Op)
				if isAdd := s.plain.args == "v" && name != "register"; isAdd {
					rest = slices.DeleteFunc(rest, func(o sample) bool { return slices.Contains(o.Args, s.Args[0]) || o.Result == s.Args[0] })
				} else if !step.ReadOnly {
					continue
				}
				if len(rest) > 0 && !plainPorcupine(name, rest) {
					t.Fatalf("%s, seed %d: %v can go from\n%s", name, seed, s.Op, report.Core(m, core))
				}
			}
		}
		if cores < rounds()/100 {
			t.Errorf("%s: only %d cores", name, cores)
		}
	}
}

func TestSentences(t *testing.T) {
	sequence := func(ops ...histories.Operation) *histories.History {
		for i := range ops {
			ops[i].Call, ops[i].Return, ops[i].Line = int64(2*i), int64(2*i+1), i+1
		}
		return history(ops...)
	}
	do := func(name string, result any, args ...any) histories.Operation { return op(0, 0, name, result, args...) }
	for _, c := range []struct {
		model string
		h     *histories.History
		want  string
	}{
		{"queue", sequence(do("enq", nil, 1), do("enq", nil, 2), do("deq", 2)), "the deq on line 3 gave 2, but 1 had to come out first"},
		{"queue", sequence(do("enq", nil, "a"), do("peek", nil)), `the peek on line 2 found the queue empty, but it still held "a"`},
		{"stack", sequence(do("push", nil, 1), do("pop", 7)), "the pop on line 2 gave 7, but 7 was never added"},
		{"stack", sequence(do("pop", 7), do("push", nil, 7)), "the pop on line 1 gave 7, but the push(7) on line 2 had not begun"},
		{"stack", sequence(do("push", nil, 1), do("pop", 1), do("pop", 1)), "the pop on line 3 gave 1, but 1 was added once, and the pop on line 2 took it out"},
		{"set", sequence(do("add", true, 1), do("add", true, 1)), "the add(1) on line 2 gave true, but it could only give false"},
		{"set", sequence(do("put", nil, 1), do("put", nil, 2), do("read", []int{2})), "the read on line 3 gave [2], but that takes no account of the put(1) on line 1, which had returned before it"},
		{"kv", sequence(do("put", nil, 0, "a"), do("append", nil, 0, "b"), do("get", "a", 0)), `the get(0) on line 3 gave "a", but that takes no account of the append(0, "b") on line 2, which had returned before it`},
		{"kv", sequence(do("put", nil, 0, 1), do("put", nil, 0, 2), do("get", 1, 0)), "no legal order of the operations explains get(0) → 1 on line 3"},
		{"set", sequence(do("put", nil, 1), do("remove", true, 1), do("put", nil, 2), do("read", []int{})), "no legal order of the operations explains read() → [] on line 4"},
		{"set", sequence(do("add", true, 2), do("add", true, 3), do("read", []int{3})), "no legal order of the operations explains read() → [3] on line 3"},
		{"register", sequence(do("write", nil, 1), do("cas", true, 2, 3)), "the cas(2, 3) on line 2 succeeded, but the register could not hold 2 then"},
		{"mutex", sequence(do("acquire", nil), do("acquire", nil)), "the acquire on line 2 took the lock, but it was still held"},
		{"counter", sequence(do("inc", 1), do("inc", 1)), "the inc on line 2 gave 1, but it could only give 2"},
	} {
		if got := mustCheck(t, modelNamed(c.model), c.h, check.Auto).Message; got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestResultSaysWhyNoMonitorWasUsed(t *testing.T) {
	distinct := history(op(0, 1, "push", nil, 1), op(0, 1, "push", nil, 2))
	if got := mustCheck(t, models.Stack(), distinct, check.Auto); got.Engine != check.Monitor || got.Fallback != "" {
		t.Errorf("got %+v", got)
	}
	distinct.Add(op(2, 3, "push", nil, 1))
	if got := mustCheck(t, models.Stack(), distinct, check.Auto); got.Engine != check.Search || !strings.Contains(got.Fallback, "not distinct") {
		t.Errorf("got %+v", got)
	}
}

func TestAModelNamedLikeABuiltInIsNotTakenForIt(t *testing.T) {
	forgetful := models.Spec[int]{Name: "stack", Methods: []models.Method[int]{
		models.Method1("push", func(s, _ int) (int, models.None) { return s, models.None{} }),
		models.Method0("pop", func(s int) (int, models.Value) { return s, models.Value{} }),
	}}.Model()
	if got := mustCheck(t, forgetful, history(op(0, 1, "push", nil, 1), op(2, 3, "pop", nil)), check.Auto); got.Verdict != check.Linearisable {
		t.Errorf("got %+v", got)
	}
}

func TestNondeterministicModel(t *testing.T) {
	lossy := models.Spec[int]{Methods: []models.Method[int]{
		models.Choice("write", 1, func(held int, args []models.Value) []models.Outcome[int] {
			v, _ := models.As[int](args[0])
			return []models.Outcome[int]{{Next: held}, {Next: v}}
		}),
		models.Method0("read", func(held int) (int, int) { return held, held }).ReadOnly(),
	}}.Model()
	for second, want := range map[int]check.Verdict{0: check.Linearisable, 5: check.Violation} {
		if got := mustCheck(t, lossy, history(op(0, 1, "write", nil, 5), op(2, 3, "read", 0), op(4, 5, "read", second)), check.Auto); got.Verdict != want {
			t.Errorf("reading 0 and then %d: %+v", second, got)
		}
	}
}

func ExampleFromPorcupine() {
	counter := porcupine.Model{
		Init:              func() any { return 0 },
		Step:              func(n, _, result any) (bool, any) { return result == n.(int)+1, n.(int) + 1 },
		DescribeOperation: func(_, result any) string { return fmt.Sprint("inc → ", result) },
	}
	result := check.FromPorcupine(counter, []porcupine.Operation{{Call: 0, Output: 1, Return: 2}, {Call: 3, Output: 1, Return: 4}}, 0)
	fmt.Println(result.Verdict, result.Core.Indexes, result.Message)
	// Output: violation [0 1] no legal order of the operations explains inc → 1
}

func TestPorcupineHistoriesOfBothKinds(t *testing.T) {
	model := models.Set().Porcupine()
	for seed := range uint64(rounds() / 3) {
		var operations []porcupine.Operation
		var events []porcupine.Event
		for id, s := range randomHistory(rand.New(rand.NewPCG(seed, 5)), plainModels["set"], 10) {
			operations = append(operations, porcupine.Operation{Input: s.Op, Output: s.Result, Call: s.Call, Return: s.Return})
			events = append(events, porcupine.Event{Id: id, Value: s.Op, Metadata: s.Call}, porcupine.Event{Id: id, Kind: porcupine.ReturnEvent, Value: s.Result, Metadata: s.Return})
		}
		slices.SortStableFunc(events, func(a, b porcupine.Event) int { return cmp.Compare(a.Metadata.(int64), b.Metadata.(int64)) })
		if got := check.FromPorcupine(model, operations, 0); got.Verdict != verdictOf(porcupine.CheckOperations(model, operations)) {
			t.Fatalf("seed %d, operations: %+v", seed, got)
		}
		if got := check.FromPorcupine(model, events, 0); got.Verdict != verdictOf(porcupine.CheckEvents(model, events)) {
			t.Fatalf("seed %d, events: %+v", seed, got)
		}
	}
}
