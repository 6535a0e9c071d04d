package atomic_test

import (
	"context"
	"fmt"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic" // in place of sync/atomic
)

type Counter struct{ n atomic.Int64 }

// Inc is wrong: another thread can come between its two steps.
func (c *Counter) Inc() int64 {
	n := c.n.Load() + 1
	c.n.Store(n)
	return n
}

// The scheduler can switch threads at each atomic operation, so it finds the lost update at once.
// In a test, harness.Check(t, newCounter) does the same.
func Example() {
	newCounter := func() *Counter { return new(Counter) }
	result, err := harness.NewSubject("counter", newCounter).Run(context.Background(), harness.Explore, harness.Seed(1), harness.Executions(1000))
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Failure.Kind, "in", result.Failure.Scenario)
	// Output: not-linearisable in Inc() ‖ Inc()
}
