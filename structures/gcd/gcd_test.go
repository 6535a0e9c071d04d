package gcd_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/gcd"
)

// Subtraction would never end if a number were 0.
func TestOtherNumbers(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	r, err := gcd.Subjects()[0].Run(t.Context(), harness.Explore, harness.Values[uint64](0, 1, 9, 21), harness.Seed(1), harness.Executions(3000))
	if err != nil || r.Verdict != harness.Pass {
		t.Fatal(r, err)
	}
}
