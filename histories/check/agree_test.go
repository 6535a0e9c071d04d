package check_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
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
func randomHistory(r *rand.Rand, ops []plainOp) []sample {
	n, distinct, fresh := 1+r.IntN(10), r.IntN(2) == 0, r.Perm(64)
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
func plainPorcupine(samples []sample) bool {
	var history []porcupine.Operation
	for _, s := range samples {
		history = append(history, porcupine.Operation{Input: s, Call: s.Call, Return: s.Return})
	}
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return plainState{Cells: map[any]any{}} },
		Step: func(state, input, _ any) (bool, any) {
			next, s := state.(plainState).clone(), input.(sample)
			result := s.plain.run(&next, s.args)
			return s.Pending || result == s.result, next
		},
		Equal: func(a, b any) bool { return fmt.Sprint(a) == fmt.Sprint(b) },
	}, history)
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

func rounds(full int) int {
	if testing.Short() {
		return full / 20
	}
	return full
}

func TestVerdictsEqualPorcupines(t *testing.T) {
	for _, m := range models.All() {
		t.Run(m.Name(), func(t *testing.T) {
			t.Parallel()
			roundTrip := models.FromPorcupine(m.Porcupine(), func(op models.Op) (models.Op, models.Value) { return op, op.Result })
			counts, n := map[check.Verdict]int{}, rounds(4000)
			for seed := range uint64(n) {
				samples := randomHistory(rand.New(rand.NewPCG(seed, 1)), plainModels[m.Name()])
				h, want := historyOf(samples), verdictOf(plainPorcupine(samples))
				counts[want]++
				got := map[string]check.Verdict{"Porcupine on our model": verdictOf(convertedPorcupine(m, samples))}
				for _, engine := range []check.Engine{check.Auto, check.Search, check.Porcupine} {
					got[string(engine)] = mustCheck(t, m, h, engine).Verdict
				}
				got["a Porcupine model"] = mustCheck(t, roundTrip, h, check.Auto).Verdict
				for who, verdict := range got {
					if verdict != want {
						t.Fatalf("seed %d: %s gives %s, want %s\n%s", seed, who, verdict, want, report.Timeline(h, -1))
					}
				}
			}
			if counts[check.Linearisable] < n/10 || counts[check.Violation] < n/10 {
				t.Errorf("the histories are too one-sided to tell much: %v", counts)
			}
		})
	}
}

// Windows hold if some choice of one for each operation narrows the history to
// one that is linearisable.
func TestWindowsAgreeWithTryingEveryChoice(t *testing.T) {
	counts := map[check.Verdict]int{}
	for seed := range uint64(rounds(3000)) {
		r := rand.New(rand.NewPCG(seed, 2))
		m := []*models.Model{models.Register(), models.Queue(), models.Set()}[seed%3]
		samples := randomHistory(r, plainModels[m.Name()])
		samples = samples[:min(len(samples), 6)]
		for i := range samples {
			for s, n := &samples[i], r.IntN(4); n > 0 && !s.Pending; n-- {
				from := s.Call + r.Int64N(s.Return-s.Call+2)
				s.Lin = append(s.Lin, histories.Window{From: from - r.Int64N(2), To: from})
			}
		}
		var narrow func(i int) bool
		narrow = func(i int) bool {
			if i == len(samples) {
				return plainPorcupine(samples)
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
			if got.Verdict != want || got.WrongPoint != (want == check.Violation && plainPorcupine(samples)) {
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
