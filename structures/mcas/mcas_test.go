package mcas

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/rdcss"
)

// A wideMemory has words enough for a helper to start in the middle of an operation, and to be
// held up by a third.
type wideMemory struct {
	words [4]Word[int]
}

func (m *wideMemory) MCAS(r request) bool {
	var changes []Change[int]
	for _, c := range r {
		changes = append(changes, Change[int]{&m.words[c[0]], c[1], c[2]})
	}
	return CompareAndSwap(changes...)
}

func (m *wideMemory) Read(address int) int { return m.words[address].Load() }

func TestOperationsOfAnyWidth(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	requests := harness.Values(
		request{},
		request{{0, 0, 1}, {1, 0, 0}, {2, 0, 0}, {3, 0, 1}},
		request{{3, 1, 0}, {2, 0, 0}, {0, 1, 0}},
		request{{1, 0, 0}, {2, 0, 1}, {3, 0, 0}},
		request{{1, 0, 0}, {3, 0, 0}},
		request{{2, 1, 0}},
		request{{2, 0, 0}, {3, 0, 1}},
		request{{3, 1, 0}},
	)
	subject := harness.NewSubject("wide", func() *wideMemory { return new(wideMemory) }, harness.Model(models.MCAS()), harness.NonBlocking(),
		harness.Library("rdcss", rdcss.Annotations()), harness.Annotations(proofs, "mcas.rgsep"), requests, harness.Values(0, 1, 2, 3))
	r, err := subject.Run(t.Context(), harness.Explore, harness.Threads(3), harness.Ops(2), harness.Schedules(harness.Random),
		harness.Seed(1), harness.Executions(10_000))
	if err != nil || r.Verdict != harness.Pass || len(r.Notes) > 0 {
		t.Error(r, err)
	}
}
