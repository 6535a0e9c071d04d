package check_test

import (
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/report"
	"github.com/linpoint/linpoint/models"
)

var size = flag.Int("size", 3, "check every history of up to this many operations")

// bruteForce tries every order of every subset that has the operations that returned.
func bruteForce(model string, state plainState, left []sample) bool {
	if !slices.ContainsFunc(left, func(s sample) bool { return !s.Pending }) {
		return true
	}
	for i, s := range left {
		if slices.ContainsFunc(left, func(other sample) bool { return other.Return < s.Call }) {
			continue
		}
		for _, next := range s.outcomes(model, state) {
			if bruteForce(model, next, slices.Delete(slices.Clone(left), i, i+1)) {
				return true
			}
		}
	}
	return false
}

// alphabet returns every operation over two values, with every result and as pending.
func alphabet(model string) (letters []sample) {
	values, seen := []any{1, 2}, map[string]bool{}
	for _, op := range plainModels[model] {
		results := map[string][]any{
			"push": {nil}, "enq": {nil}, "insert": {nil}, "write": {nil},
			"add": {true, false}, "remove": {true, false}, "contains": {true, false}, "cas": {true, false},
		}[op.name]
		if results == nil {
			results = []any{nil, 1, 2}
		}
		argLists := map[string][][]any{"": {nil}, "k": {{0}}, "v": {values[:1], values[1:]}, "vv": {values, {2, 1}}}[op.args]
		for _, args := range argLists {
			for k, result := range append(results, nil) {
				s := sample{plain: op, args: args, result: result}
				s.Name, s.Result, s.Pending = op.name, models.Of(result), k == len(results)
				for _, arg := range args {
					s.Args = append(s.Args, models.Of(arg))
				}
				if !seen[s.String()] {
					seen[s.String()], letters = true, append(letters, s)
				}
			}
		}
	}
	return letters
}

// Operation i is called at time i, and returns at the time of a call from its own on. That
// gives every real-time order, with as many ties as can be.
func TestEveryHistoryUpToASmallSize(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	for _, name := range []string{"stack", "queue", "priority-queue", "unordered-queue", "set", "register"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, letters, count := modelNamed(name), alphabet(name), 0
			var extend func(samples []sample, n int)
			extend = func(samples []sample, n int) {
				if len(samples) == n {
					h, want := historyOf(samples), verdictOf(bruteForce(name, plainState{Cells: map[any]any{}}, samples))
					for _, engine := range []check.Engine{check.Auto, check.Search} {
						if got := mustCheck(t, m, h, engine); got.Verdict != want {
							t.Fatalf("%s gives %+v, want %s\n%s", engine, got, want, report.Timeline(h, -1))
						}
					}
					count++
					return
				}
				for _, s := range letters {
					for s.Call, s.Return = int64(len(samples)), int64(len(samples)); s.Return < int64(n); s.Return++ {
						if s.Pending {
							s.Return = math.MaxInt64
							extend(append(samples, s), n)
							break
						}
						extend(append(samples, s), n)
					}
				}
			}
			for n := 1; n <= *size; n++ {
				extend(nil, n)
			}
			t.Log(count, "histories")
		})
	}
}
