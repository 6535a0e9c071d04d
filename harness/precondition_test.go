package harness_test

import (
	"errors"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/models"
)

// A latch may be read only once it has been written.
type latch struct {
	value atomic.Pointer[int]
	read  atomic.Bool
}

func (l *latch) Write(v int) { l.value.Store(&v) }

func (l *latch) Read() int {
	l.read.Store(true)
	return *l.value.Load()
}

func TestAFailureIsNotShrunkToABrokenPrecondition(t *testing.T) {
	r, err := harness.NewSubject("", func() *latch { return new(latch) }, harness.Model(models.Register()),
		harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{{harness.Do("Write", 1), harness.Do("Read")}}}),
		harness.Invariant(func(l *latch) error {
			if l.read.Load() {
				return errors.New("it was read")
			}
			return nil
		}),
	).Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(10))
	if err != nil || r.Verdict != harness.Fail || r.Failure.Kind != harness.Annotation {
		t.Error(r, err)
	}
}
