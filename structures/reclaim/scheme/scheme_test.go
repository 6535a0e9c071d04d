package scheme_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

func Example() {
	hazard, _ := scheme.Named("hazard")
	fmt.Println(lockfree.NewCounter(hazard).Domain().Bound(4))
	// Output: 256 true
}

func eachThatFrees(t *testing.T, test func(*testing.T, reclaim.Scheme)) {
	for _, s := range scheme.Safe() {
		if !s.Leaks && !s.Collected {
			t.Run(s.Name, func(t *testing.T) { test(t, s) })
		}
	}
}

// This is the pool that checks nothing, with whole batches, so it is the race detector's test.
func TestThreadsComeAndGoAndNothingIsLost(t *testing.T) {
	const threads, visits, increments = 6, 40, 150
	eachThatFrees(t, func(t *testing.T, s reclaim.Scheme) {
		c := lockfree.NewCounter(s)
		var unreclaimed atomic.Int64
		visit := func(n int) {
			thread := c.Domain().Join()
			for last := int64(0); n > 0; n-- {
				count := c.Inc(thread)
				if count <= last || c.Read(thread) < count {
					t.Error("the counter went backwards")
				}
				last = count
			}
			thread.Leave()
			held, _ := thread.Unreclaimed()
			unreclaimed.Add(int64(held))
		}
		var all sync.WaitGroup
		for range threads {
			all.Go(func() {
				for range visits {
					visit(increments)
				}
			})
		}
		all.Wait()
		if visit(0); unreclaimed.Load() != 0 {
			t.Errorf("%d nodes were never freed", unreclaimed.Load())
		}
		c.Domain().With(func(thread *reclaim.Thread) {
			if count := c.Read(thread); count != threads*visits*increments {
				t.Errorf("the count is %d", count)
			}
		})
	})
}

// One goroutine plays both threads, so the schedule is forced.
func TestWhatAStalledThreadHoldsUp(t *testing.T) {
	const retirements = 10_000
	eachThatFrees(t, func(t *testing.T, s reclaim.Scheme) {
		if s.Blocks {
			t.Skip("it would wait for ever")
		}
		pool := reclaim.NewPool[int](s)
		reader, writer := pool.Domain.Join(), pool.Domain.Join()
		var link reclaim.Link[int]
		link.Store(writer, pool.New(writer))
		*link.Load(writer).Get(writer) = 42
		reader.Enter()
		protected := link.Protect(reader, 1)
		for range retirements {
			old := link.Load(writer)
			link.Store(writer, pool.New(writer))
			pool.Retire(writer, old)
		}
		held, peak := writer.Unreclaimed()
		bound, stated := pool.Domain.Bound(2)
		if robust := s.Name == "hazard" || s.Name == "eras"; robust && peak > 200 || !robust && held != retirements || stated && peak > bound {
			t.Errorf("%d nodes are held, and at most %d were", held, peak)
		}

		writer.Leave()
		if *protected.Get(reader) != 42 {
			t.Error("the protected node was reused")
		}
		reader.Exit()
		reader.Leave()
		orphaned, _ := writer.Unreclaimed()
		if adopted, _ := reader.Unreclaimed(); orphaned == 0 || adopted != -orphaned {
			t.Errorf("the writer left %d nodes, and the reader freed %d", orphaned, -adopted)
		}
	})
}
