package harness_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A gauge keeps structs by value in an interface, where they are no cells.
type gauge struct{ latest atomic.Value }

type reading struct {
	level int
	extra any
}

func newGauge() *gauge {
	g := new(gauge)
	g.latest.Store(reading{})
	return g
}

// Flash shows a struct that is gone by the end of the operation.
func (g *gauge) Flash() bool {
	g.latest.Store(reading{1, struct{ brief bool }{true}})
	g.latest.Store(reading{level: 2})
	lin.At("flashed", struct{ passed int }{3})
	return true
}

func TestFieldsOfAStructHeldByValueAreKnown(t *testing.T) {
	const text = `
		invariant latest |-> r * r.level >= 0 * (r.level = 1 => r.extra.brief)
		action Set: latest |-> _ ~> latest |-> _
		at flashed(x): x.passed = 3`
	wantExercised(t, newGauge, proof(text), harness.Executions(300))
	wantBroken(t, newGauge, text, []variant{{"r.level >= 0", "r.level < 2", "the invariant does not hold after"}})
	wantRefused(t, newGauge, text, []variant{{"r.level >= 0", "r.levle >= 0", "no cell has a field levle"}})
}

// Each formula is tried with the cell described before its condition can run, and after.
func TestAConditionSeesCellsThatAreDescribedBesideIt(t *testing.T) {
	const preds = "pred Moves(n) = moves |-> n\n"
	for _, c := range []struct {
		formula string
		holds   bool
	}{
		{"moves |-> _ * !(moves |-> _)", false},
		{"moves |-> n * !(moves |-> n)", false},
		{"moves |-> n * !(moves |-> n + 1)", true},
		{"(moves |-> _ => 1 = 2) * Moves(_)", false},
		{"Moves(_) * (moves |-> _ => 1 = 2)", false},
		{"moves |-> n * (moves |-> m => m = n)", true},
		{"moves |-> n * (moves |-> m => m != n)", false},
		{"moves |-> n * !(moves |-> n * moves |-> n)", true}, // * still separates inside
		{"moves |-> n * (n >= 0 => moves |-> n)", false},     // and a consequence describes cells
	} {
		for _, text := range []string{
			"invariant true * " + c.formula + "\naction Move: moves |-> _ * Rest() ~> moves |-> _ * Rest()",
			"invariant true\naction Move: " + c.formula + " * Rest() ~> moves |-> _ * Rest()",
			"invariant true\naction Move: moves |-> _ * Rest() ~> " + c.formula + " * Rest()",
		} {
			text = preds + "pred Rest() = left |-> _ * right |-> _\nat moved(_): emp\n" + text
			r := run(t, harness.Explore, newRelay, proof(text), harness.Executions(50))
			if (r.Verdict == harness.Pass) != c.holds || !c.holds && (r.Failure == nil || r.Failure.Kind != harness.Annotation) {
				t.Errorf("%s\nshould hold: %v, but got %.300v", text, c.holds, r)
			}
		}
	}
}
