package harness_test

import (
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

type tallied struct{ n atomic.Int64 }

func (c *tallied) Inc() int64 {
	lin.Count("increments")
	return c.n.Add(1)
}

func TestCountsAreTotalled(t *testing.T) {
	inc := []harness.Call{harness.Do("Inc")}
	subject := harness.NewSubject("", func() *tallied { return new(tallied) },
		harness.Scenarios(harness.Scenario{Before: inc, Threads: [][]harness.Call{inc, inc}}), harness.Executions(100))
	for _, mode := range []harness.Mode{harness.Stress, harness.Explore} {
		r, err := subject.Run(t.Context(), mode)
		if err != nil || r.Counts["increments"] != 3*r.Executions || !strings.HasSuffix(r.Extent(), " increments") {
			t.Error(mode, r.Counts, r.Executions, err)
		}
	}
}
