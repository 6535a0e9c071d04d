package main

import (
	"math/rand/v2"
	"sync"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/lockcoupling"
	"github.com/linpoint/linpoint/structures/treiber"
)

// record runs Treiber's stack, or the lock-coupling set, on real threads. Unlike a
// simulated history, it has operations that stay open while a thread waits for a processor.
func record(model string, threads, each int) *histories.History {
	var recorder histories.Recorder
	var stack treiber.Stack[int]
	var set lockcoupling.Set[int]
	var wg sync.WaitGroup
	for id := range threads {
		t, r := recorder.Thread(), rand.New(rand.NewPCG(*seed, uint64(id)))
		wg.Go(func() {
			for i := range each {
				switch key, adds := r.IntN(16), r.IntN(2) == 0; {
				case model == "set" && adds:
					t.Call("add", models.Of(key)).Return(models.Of(set.Add(key)))
				case model == "set":
					t.Call("remove", models.Of(key)).Return(models.Of(set.Remove(key)))
				case adds:
					call := t.Call("push", models.Of(id*each+i))
					stack.Push(id*each + i)
					call.Return(models.Value{})
				default:
					call, result := t.Call("pop"), models.Value{}
					if v, ok := stack.Pop(); ok {
						result = models.Of(v)
					}
					call.Return(result)
				}
			}
		})
	}
	wg.Wait()
	return recorder.History()
}
