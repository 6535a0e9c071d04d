package check_test

import (
	"cmp"
	"flag"
	"maps"
	"math"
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

// A sample is one operation of a random history.
type sample struct {
	histories.Operation
	plain  plainOp
	args   []any
	result any
	point  int64
}

// randomHistory returns a small history with many ties, repeated or distinct
// values, and some pending operations. Most have a result or a time disturbed.
func randomHistory(r *rand.Rand, ops []plainOp, most int) []sample {
	n, distinct, fresh := 1+r.IntN(most), r.IntN(3) > 0, r.Perm(3*most)
	value := func() int {
		if fresh = fresh[1:]; distinct {
			return fresh[0]
		}
		return r.IntN(3)
	}
	span, reach, crashes := int64(2+r.IntN(3*n)), int64(1+r.IntN(6)), r.IntN(3)
	samples := make([]sample, n)
	for i := range samples {
		s := &samples[i]
		s.plain, s.point = ops[r.IntN(len(ops))], r.Int64N(span)
		s.args = s.plain.arguments(r, value)
		s.Call, s.Return, s.Pending = s.point-r.Int64N(reach), s.point+r.Int64N(reach), r.IntN(8) < crashes
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.point, b.point) })
	state := plainState{Cells: map[any]any{}}
	for i := range samples {
		if s := &samples[i]; !s.Pending || r.IntN(2) == 0 {
			s.result = s.plain.run(&state, s.args)
			s.Pending = s.Pending || s.result == blocked{} && r.IntN(4) > 0
		}
	}
	for range r.IntN(4) {
		a, b := &samples[r.IntN(n)], &samples[r.IntN(n)]
		switch {
		case a.plain.name != b.plain.name:
			a.Call, a.Return, b.Call, b.Return = b.Call, b.Return, a.Call, a.Return
		case a == b:
			a.result = a.plain.run(new(state.clone()), a.args)
		default:
			a.result, b.result = b.result, cmp.Or(a.result, b.result)
		}
	}
	r.Shuffle(n, func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
	for i := range samples {
		s := &samples[i]
		if s.result == (blocked{}) {
			s.result = nil
		}
		s.Name, s.Result = s.plain.name, models.Of(s.result)
		for _, arg := range s.args {
			s.Args = append(s.Args, models.Of(arg))
		}
		if s.Pending {
			s.Return = math.MaxInt64
		}
	}
	return samples
}

func historyOf(samples []sample) *histories.History {
	h := new(histories.History)
	for _, s := range samples {
		h.Add(s.Operation)
	}
	return h
}

// plainPorcupine is Porcupine with the plain models: the reference verdict.
func plainPorcupine(model string, samples []sample) bool {
	var history []porcupine.Operation
	for i := range samples {
		history = append(history, porcupine.Operation{Input: &samples[i], Call: samples[i].Call, Return: samples[i].Return})
	}
	plain := porcupine.NondeterministicModel{
		Init: func() []any { return []any{plainState{Cells: map[any]any{}}} },
		Step: func(state, input, _ any) (next []any) {
			for _, s := range input.(*sample).outcomes(model, state.(plainState)) {
				next = append(next, s)
			}
			return next
		},
		Equal: func(a, b any) bool {
			return slices.Equal(a.(plainState).Items, b.(plainState).Items) && maps.Equal(a.(plainState).Cells, b.(plainState).Cells)
		},
	}
	return porcupine.CheckOperations(plain.ToModel(), history)
}

func modelNamed(name string) *models.Model {
	name, _, _ = strings.Cut(name, "/")
	if name == "bounded-queue" {
		return models.BoundedQueue(2)
	}
	m, _ := models.Named(name)
	return m
}

func convertedPorcupine(m *models.Model, samples []sample) bool {
	var history []porcupine.Operation
	for _, s := range samples {
		history = append(history, porcupine.Operation{Input: s.Op, Output: s.Result, Call: s.Call, Return: s.Return})
	}
	return porcupine.CheckOperations(m.Porcupine(), history)
}

func verdictOf(legal bool) check.Verdict {
	return map[bool]check.Verdict{true: check.Linearisable, false: check.Violation}[legal]
}

var many = flag.Int("histories", 3000, "how many random histories to try for each model")

func rounds() int {
	if testing.Short() {
		return *many / 20
	}
	return *many
}

func TestVerdictsEqualPorcupines(t *testing.T) {
	for _, m := range models.All() {
		if plainModels[m.Name()] == nil {
			t.Errorf("the %s model has no plain definition to agree with", m.Name())
		}
	}
	for name, ops := range plainModels {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := modelNamed(name)
			// To the engines this is a user's model, of which they know nothing.
			opaque := models.FromPorcupine(m.Porcupine(), func(op models.Op) (models.Op, models.Value) { return op, op.Result })
			counts, n := map[check.Verdict]int{}, rounds()
			for seed := range uint64(n) {
				samples := randomHistory(rand.New(rand.NewPCG(seed, 1)), ops, 10)
				h, want := historyOf(samples), verdictOf(plainPorcupine(name, samples))
				counts[want]++
				auto := mustCheck(t, m, h, check.Auto)
				got := map[string]check.Verdict{"auto": auto.Verdict, "search": mustCheck(t, m, h, check.Search).Verdict}
				if seed < 3000 {
					got["porcupine"] = mustCheck(t, m, h, check.Porcupine).Verdict
					got["Porcupine on our model"] = verdictOf(convertedPorcupine(m, samples))
					got["a Porcupine model"] = mustCheck(t, opaque, h, check.Auto).Verdict
				}
				for who, verdict := range got {
					if verdict != want {
						t.Fatalf("seed %d: %s gives %s, want %s (%s)\n%s", seed, who, verdict, want, auto.Message, report.Timeline(h, -1))
					}
				}
				if auto.Core != nil && plainPorcupine(name, coreSamples(samples, auto.Core)) {
					t.Fatalf("seed %d: the core is no violation\n%s", seed, report.Core(m, auto.Core))
				}
			}
			if counts[check.Linearisable] < n/10 || counts[check.Violation] < n/20 {
				t.Errorf("the histories are too one-sided to tell much: %v", counts)
			}
		})
	}
}

// A history is linearisable if each of its objects is, whatever operations the others have.
func TestSeveralObjectsAgreeWithEachAlone(t *testing.T) {
	for name, ops := range plainModels {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(rounds() / 5) {
				r, legal := rand.New(rand.NewPCG(seed, 6)), true
				var all []sample
				for object := range 2 + r.IntN(2) {
					samples := randomHistory(r, ops, 5)
					for i := range samples {
						samples[i].Object = models.Of(object)
					}
					all, legal = append(all, samples...), legal && plainPorcupine(name, samples)
				}
				h := historyOf(all)
				got := mustCheck(t, modelNamed(name), h, check.Auto)
				if got.Verdict != verdictOf(legal) || got.Core != nil && plainPorcupine(name, coreSamples(all, got.Core)) {
					t.Fatalf("seed %d: got %+v, want %s\n%s", seed, got, verdictOf(legal), report.Timeline(h, -1))
				}
			}
		})
	}
}

func TestAReadOfOneSetLeavesTheKeysOfAnotherApart(t *testing.T) {
	add, contains, read := op(1, 9, "add", true, 1), op(0, 9, "contains", false, 2), op(5, 6, "read", []int{})
	add.Lin, contains.Lin, read.Object = []histories.Window{{From: 2, To: 2}}, []histories.Window{{From: 4, To: 4}}, models.Of("b")
	if got := mustCheck(t, models.Set(), history(add, contains, read), check.Auto); got.Verdict != check.Linearisable {
		t.Errorf("got %+v", got)
	}
}

func coreSamples(samples []sample, core *check.Core) (kept []sample) {
	for k, i := range core.Indexes {
		s := samples[i]
		s.Operation = core.History.At(k)
		kept = append(kept, s)
	}
	return kept
}

// Longer histories are beyond Porcupine, so here the engines check one another: a pass has
// a verified witness, and so only a violation can be wrong.
func TestEnginesAgreeOnLongerHistories(t *testing.T) {
	for _, name := range []string{"stack", "queue", "priority-queue", "set", "set/growing", "set/read", "register", "register/plain", "kv"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(rounds() / 3) {
				h := historyOf(randomHistory(rand.New(rand.NewPCG(seed, 3)), plainModels[name], 30))
				auto, search := mustCheck(t, modelNamed(name), h, check.Auto), mustCheck(t, modelNamed(name), h, check.Search)
				if auto.Verdict != search.Verdict || auto.Verdict == check.Unknown {
					t.Fatalf("seed %d: %+v\n%+v\n%s", seed, auto, search, report.Timeline(h, -1))
				}
			}
		})
	}
}

// Windows hold if some choice of one for each operation narrows the history to
// one that is linearisable.
func TestWindowsAgreeWithTryingEveryChoice(t *testing.T) {
	counts := map[check.Verdict]int{}
	for seed := range uint64(rounds()) {
		r := rand.New(rand.NewPCG(seed, 2))
		name := []string{"register", "queue", "set", "set/read"}[seed%4]
		m, samples := modelNamed(name), randomHistory(r, plainModels[name], 6)
		for i := range samples {
			for s, n := &samples[i], r.IntN(4); n > 0 && !s.Pending; n-- {
				from := s.Call + r.Int64N(s.Return-s.Call+2)
				s.Lin = append(s.Lin, histories.Window{From: from - r.Int64N(2), To: from})
			}
		}
		var narrow func(i int) bool
		narrow = func(i int) bool {
			if i == len(samples) {
				return plainPorcupine(m.Name(), samples)
			}
			whole := samples[i]
			defer func() { samples[i] = whole }()
			return len(whole.Lin) == 0 && narrow(i+1) || slices.ContainsFunc(whole.Lin, func(w histories.Window) bool {
				samples[i].Call, samples[i].Return = max(w.From, whole.Call), min(w.To, whole.Return)
				return samples[i].Call <= samples[i].Return && narrow(i+1)
			})
		}
		h, want := historyOf(samples), verdictOf(narrow(0))
		counts[want]++
		for _, engine := range []check.Engine{check.Auto, check.Porcupine} {
			got := mustCheck(t, m, h, engine)
			if got.Verdict != want || got.WrongPoint != (want == check.Violation && plainPorcupine(m.Name(), samples)) {
				t.Fatalf("seed %d: got %+v, want %s\n%s", seed, got, want, report.Timeline(h, -1))
			}
		}
	}
	if counts[check.Linearisable] < counts[check.Violation]/5 {
		t.Errorf("the histories are too one-sided to tell much: %v", counts)
	}
}

func mustCheck(t *testing.T, m *models.Model, h *histories.History, engine check.Engine) check.Result {
	t.Helper()
	result, err := check.History(t.Context(), m, h, check.Options{Engine: engine})
	if err != nil {
		t.Fatal(err)
	}
	return result
}
