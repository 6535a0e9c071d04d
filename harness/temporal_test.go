package harness_test

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// lamps are the bits p, q and r, which Show switches to each pattern in turn.
type lamps struct{ lit atomic.Int64 }

func (l *lamps) Show(patterns string) bool {
	for _, digit := range patterns {
		l.lit.Store(int64(digit - '0'))
	}
	lin.At("shown")
	return true
}

func showLamps(t *testing.T, patterns, annotations string) (harness.Result, error) {
	const preds = `
		pred p() = lit |-> n * n in [1, 3, 5, 7]
		pred q() = lit |-> n * n in [2, 3, 6, 7]
		pred r() = lit |-> n * n >= 4
	`
	return harness.NewSubject("", func() *lamps { return new(lamps) },
		harness.Annotations(fstest.MapFS{"lamps.rgsep": {Data: []byte(annotations + preds)}}, "lamps.rgsep"),
		harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{{harness.Do("Show", patterns)}}}),
		harness.Schedules(harness.Exhaustive), harness.Executions(5),
	).Run(t.Context(), harness.Explore)
}

// Every history of three states is compared with the definition in section 3.2 of the paper.
func TestSinceAgreesWithItsDefinition(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	since := func(left, right func(int) bool) func(int) bool {
		return func(now int) bool {
			for from := range now + 1 {
				held := right(from)
				for i := from; i <= now; i++ {
					held = held && left(i)
				}
				if held {
					return true
				}
			}
			return false
		}
	}
	for n := range 4 * 4 * 4 {
		states := []int{0, n & 3, n >> 2 & 3, n>>4 | 4} // r is lit only in the last
		p := func(i int) bool { return states[i]&1 != 0 }
		q := func(i int) bool { return states[i]&2 != 0 }
		notQ := func(i int) bool { return !q(i) }
		patterns := string([]rune{rune('0' + states[1]), rune('0' + states[2]), rune('0' + states[3])})
		for formula, holds := range map[string]func(int) bool{
			"p() since q()":              since(p, q),
			"p() since (!q() since p())": since(p, since(notQ, p)),
		} {
			r, err := showLamps(t, patterns, "temporal r() => !("+formula+")")
			if err != nil || (r.Verdict == harness.Fail) != holds(3) || holds(3) && r.Failure.Kind != harness.GracePeriod {
				t.Errorf("%s of %s should be %v: %v, %v", formula, patterns, holds(3), r, err)
			}
		}
	}
}

func TestSinceInItsPlaces(t *testing.T) {
	const proof = "invariant lit |-> _\naction Show: lit |-> _ ~> lit |-> _\n"
	for _, c := range []struct {
		patterns, annotations string
		kind                  harness.Kind
		text                  string
	}{
		{"31", proof + "at shown: [p()] since [q()]", "", ""},
		{"301", proof + "at shown: [p()] since [q()]", harness.Annotation, "shown() is false"},
		{"31", proof + "at shown: emp\ntemporal ([p()] since [q()]) => [q()]", harness.GracePeriod, "after a step of Show"},
		{"31", "temporal ([p()] since [q()]) => [q()]", harness.GracePeriod, "lamps.rgsep:1"},
		// A variable that both sides have keeps its value, and one that the left has alone need not.
		{"12", "temporal !((lit |-> n * n > 0 since lit |-> 1) * lit |-> 2)", harness.GracePeriod, "does not hold"},
		{"12", "temporal !((lit |-> n * n > 1) since lit |-> m * m = n - 1)", "", "never exercised"},
		{"2", "temporal forall n in [1, 2]: (lit |-> n since q()) => r()", harness.GracePeriod, "the since holds of n = 2"},
		{"1", "temporal p()", harness.GracePeriod, "of a new instance"},
		{"1", "temporal reachable(lit)", "", ""},
	} {
		r, err := showLamps(t, c.patterns, c.annotations)
		if err != nil || (r.Verdict == harness.Pass) != (c.kind == "") || c.kind != "" && r.Failure.Kind != c.kind || !strings.Contains(r.String(), c.text) {
			t.Errorf("%s\n%v, %v", c.annotations, r, err)
		}
		if c.text == "" && slices.ContainsFunc(r.Coverage, func(c harness.Coverage) bool { return c.Times == 0 }) {
			t.Errorf("%s was not exercised", c.annotations)
		}
	}
}

func TestMisplacedSinceIsRefused(t *testing.T) {
	for annotations, want := range map[string]string{
		"invariant (p() since q()) | true":                "lamps.rgsep:1: since can be used only in a temporal invariant or an assertion",
		"temporal forall x in nodes(): allocated(x)":      "lamps.rgsep:1: this is about nodes, and the subject has no pool",
		"temporal p() since x = y * y = x":                "nothing gives a value to",
		"temporal p() since q() since r()":                `unexpected "since"`,
		"temporal tid = 1":                                "belongs to no thread",
		"temporal reachable(lit, lit)":                    "takes 1 arguments, not 2",
		"temporal true\naction A: lit |-> _ ~> lit |-> _": "there is no invariant",
	} {
		if _, err := showLamps(t, "1", annotations); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", annotations, err)
		}
	}
}
