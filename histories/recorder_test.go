package histories_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

func ExampleRecorder() {
	var counter atomic.Int64
	var recorder histories.Recorder
	var wg sync.WaitGroup
	for range 4 {
		thread := recorder.Thread()
		wg.Go(func() {
			for n := range int64(100) {
				call := thread.Call("add", models.Of(n))
				call.Return(models.Of(counter.Add(n)))
			}
		})
	}
	wg.Wait()

	result, err := check.History(context.Background(), models.Counter(), recorder.History(), check.Options{})
	fmt.Println(result.Verdict, len(result.Witness), err)
	// Output: linearisable 400 <nil>
}

func TestRecorderKeepsTheOrderThatConvicts(t *testing.T) {
	var r histories.Recorder
	a, b := r.Thread(), r.Thread()
	a.Call("write", models.Of(1)).Return(models.Value{})
	a.Call("write", models.Of(2))
	b.Call("read").Return(models.Value{})

	h := r.History()
	result, err := check.History(t.Context(), models.Register(), h, check.Options{})
	if err != nil || result.Verdict != check.Violation || result.Core.Indexes[result.Core.Culprit] != 2 || !h.At(1).Pending || h.At(2).Thread != models.Of(1) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestHistoryTakenWhileThreadsRunIsLinearisable(t *testing.T) {
	var counter atomic.Int64
	var r histories.Recorder
	var wg sync.WaitGroup
	defer wg.Wait()
	r.Thread().Call("read").Return(models.Of(0))
	for range 3 {
		thread := r.Thread()
		wg.Go(func() {
			for range 6000 {
				thread.Call("inc").Return(models.Of(counter.Add(1)))
			}
		})
	}
	for range 5 {
		if result, err := check.History(t.Context(), models.Counter(), r.History(), check.Options{}); result.Verdict != check.Linearisable {
			t.Fatalf("got %s: %s, %v", result.Verdict, result.Message, err)
		}
	}
}

func TestRecordingDoesNotAllocatePerOperation(t *testing.T) {
	thread := new(histories.Recorder).Thread()
	const ops = 20_000
	allocs := testing.AllocsPerRun(1, func() {
		for i := range ops {
			thread.Call("put", models.Of("key"), models.Of(i)).Return(models.Of(i%2 == 0))
		}
	})
	if allocs > ops/500 {
		t.Errorf("%v allocations for %d operations", allocs, ops)
	}
}
