package sync_test

import (
	"context"
	"fmt"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/sync" // in place of sync
)

// A Pair's methods take its two locks in opposite orders.
type Pair struct{ left, right sync.Mutex }

func (p *Pair) Forwards()  { lockBoth(&p.left, &p.right) }
func (p *Pair) Backwards() { lockBoth(&p.right, &p.left) }

func lockBoth(first, second *sync.Mutex) {
	first.Lock()
	defer first.Unlock()
	second.Lock()
	defer second.Unlock()
}

// The scheduler knows who holds each lock, so it reports a deadlock without waiting for one.
// In a test, harness.Check(t, newPair) does the same.
func Example() {
	newPair := func() *Pair { return new(Pair) }
	result, err := harness.NewSubject("pair", newPair).Run(context.Background(), harness.Explore, harness.Seed(1), harness.Executions(1000))
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Failure.Kind, "in", result.Failure.Scenario)
	// Output: deadlock in Backwards() ‖ Forwards()
}
