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

func TestTheWaitingDequeueIsLinearisable(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	r, err := harness.NewSubject("", New[int], harness.Model(models.Queue()), harness.Blocking("Dequeue"), harness.Alias("TryDequeue", "deq")).
		Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(10_000), harness.Workers(1))
	if err != nil || r.Verdict != harness.Pass {
		t.Error(r, err)
	}
}
