package check

import (
	"strings"
	"testing"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

func TestVerifierRefusesFalseWitnesses(t *testing.T) {
	one := models.Of(1)
	h := new(histories.History)
	h.Add(
		histories.Operation{Op: models.Op{Name: "write", Args: []models.Value{one}}, Call: 0, Return: 4, Lin: []histories.Window{{From: 4, To: 4}}},
		histories.Operation{Op: models.Op{Name: "read", Result: one}, Call: 1, Return: 3},
		histories.Operation{Op: models.Op{Name: "read", Result: one}, Call: 5, Return: 6},
		histories.Operation{Op: models.Op{Name: "write", Args: []models.Value{{}}, Pending: true}, Call: 0},
	)
	check := func(windows bool, witness ...int32) error {
		return verify(models.Register(), (*table.Table)(h), [][]int32{{0, 1, 2, 3}}, witness, windows)
	}
	if err := check(false, 0, 1, 2); err != nil {
		t.Errorf("a true witness was refused: %v", err)
	}
	for want, err := range map[string]error{
		"too late":            check(false, 0, 2, 1),
		"does not allow":      check(false, 1, 0, 2),
		"twice":               check(false, 0, 1, 1, 2),
		"leaves out":          check(false, 0, 1),
		"read() → 1 too late": check(true, 0, 1, 2),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestModelThatChangesItsMindGetsNoPass(t *testing.T) {
	calls := 0
	fickle := models.Spec[int]{Methods: []models.Method[int]{models.Method0("f", func(int) (int, int) { calls++; return 0, calls })}}.Model()
	h := new(histories.History)
	h.Add(histories.Operation{Op: models.Op{Name: "f", Result: models.Of(1)}})
	if got, err := History(t.Context(), fickle, h, Options{}); err != nil || got.Verdict != Unknown {
		t.Errorf("got %+v, %v", got, err)
	}
}
