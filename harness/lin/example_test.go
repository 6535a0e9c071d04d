package lin_test

import (
	"context"
	"fmt"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/models"
)

type Counter struct{ n atomic.Int64 }

func (c *Counter) Inc() int64 {
	for {
		n := c.n.Load()
		if c.n.CompareAndSwap(n, n+1) {
			lin.Here() // the compare-and-swap was this operation's point
			return n + 1
		}
	}
}

func (c *Counter) Read() int64 {
	n := c.n.Load()
	lin.Here()
	return n
}

// With marks, the points judge looks at each execution too.
// In a test, harness.Check(t, newCounter, harness.Model(models.Counter())) does the same.
func Example() {
	newCounter := func() *Counter { return new(Counter) }
	subject := harness.NewSubject("counter", newCounter, harness.Model(models.Counter()))
	result, err := subject.Run(context.Background(), harness.Explore, harness.Seed(1), harness.Executions(1000))
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Verdict)
	for _, tally := range result.Checked {
		fmt.Printf("%s: held on %d, failed on %d\n", tally.Judge, tally.Held, tally.Failed)
	}
	// Output:
	// pass
	// history: held on 1000, failed on 0
	// points: held on 1000, failed on 0
}
