package bench

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/treiber"
)

// A bareStack is Treiber's stack on sync/atomic, with no marks.
type bareStack[T any] struct{ top atomic.Pointer[bareNode[T]] }

type bareNode[T any] struct {
	value T
	next  *bareNode[T]
}

func (s *bareStack[T]) Push(v T) {
	for x := (&bareNode[T]{value: v}); ; {
		if x.next = s.top.Load(); s.top.CompareAndSwap(x.next, x) {
			return
		}
	}
}

func (s *bareStack[T]) Pop() (v T, ok bool) {
	for t := s.top.Load(); t != nil; t = s.top.Load() {
		if s.top.CompareAndSwap(t, t.next) {
			return t.value, true
		}
	}
	return v, false
}

// Stacks on the heap, as a shared one is.
var (
	bare   = new(bareStack[int])
	marked = treiber.New[int]()
)

// BenchmarkOverhead times a push and a pop on one thread, where overhead shows
// most: on the bare stack, on ours with nothing recording, and on the bare one
// inside a Recorder. The first two take turns, so that each sees the same machine.
func BenchmarkOverhead(b *testing.B) {
	const batch = 20_000
	contenders := []func(){
		func() {
			for i := range batch {
				bare.Push(i)
				bare.Pop()
			}
		},
		func() {
			for i := range batch {
				marked.Push(i)
				marked.Pop()
			}
		},
		func() {
			thread := new(histories.Recorder).Thread()
			for i := range batch {
				call := thread.Call("push", models.Of(i))
				bare.Push(i)
				call.Return(models.Value{})
				call = thread.Call("pop")
				v, _ := bare.Pop()
				call.Return(models.Of(v))
			}
		},
	}
	var spent [3]float64
	for range b.N {
		spent[0] += timed(contenders[0])
		spent[1] += timed(contenders[1])
	}
	for range b.N { // apart, since its garbage would be charged to the others
		spent[2] += timed(contenders[2])
	}
	ops := float64(2 * batch * b.N)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(spent[0]/ops, "bare-ns/op")
	b.ReportMetric(spent[1]/ops, "ours-ns/op")
	b.ReportMetric(spent[1]/spent[0], "ours/bare")
	b.ReportMetric((spent[2]-spent[0])/ops, "recording-ns/op")
}

func timed(run func()) float64 {
	start := time.Now()
	run()
	return float64(time.Since(start))
}
