package herlihywing

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

func TestTheArrayGrows(t *testing.T) {
	const n = 1000
	q := New[int]()
	for v := range n {
		q.Enqueue(v)
	}
	for want := range n {
		if got := q.Dequeue(); got != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	}
}

// The subject has a method that waits, and so cannot make this claim itself.
func TestTryDequeueIsLockFree(t *testing.T) {
	r, err := harness.NewSubject("", New[int], harness.Model(models.Queue()), harness.NonBlocking(),
		harness.Methods("Enqueue", "TryDequeue"), harness.Alias("TryDequeue", "deq"),
	).Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(10_000))
	if err != nil || r.Verdict != harness.Pass {
		t.Error(r, err)
	}
}
