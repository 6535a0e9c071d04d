package check_test

import (
	"testing"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

// The histories of section 2.1 of Dongol and Derrick, "Proving Linearisability via Coarse-Grained
// Abstraction". A time is the position of an event.
func TestDongolAndDerricksHistories(t *testing.T) {
	for name, c := range map[string]struct {
		history *histories.History
		want    check.Verdict
	}{
		"(1)": {history(op(0, 4, "push", nil, "x"), op(1, 3, "push", nil, "y"), op(2, 5, "pop", nil)), check.Linearisable},
		"(2)": {history(op(0, 4, "push", nil, "x"), op(1, 3, "pop", "x"), op(2, 5, "pop", "x")), check.Violation},
		"(5)": {history(op(0, never, "push", nil, "x"), op(1, 2, "pop", "x")), check.Linearisable},
	} {
		for _, engine := range []check.Engine{check.Auto, check.Search, check.Porcupine} {
			if got := mustCheck(t, models.Stack(), c.history, engine); got.Verdict != c.want {
				t.Errorf("history %s, by %v: %+v", name, engine, got)
			}
		}
	}
}
