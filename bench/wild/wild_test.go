package wild

import (
	"sync"
	"testing"

	"github.com/Workiva/go-datastructures/queue"
	"github.com/alphadose/haxmap"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

var singleKey = harness.Methods("Load", "Store", "Delete", "Swap", "LoadOrStore", "LoadAndDelete", "CompareAndSwap", "CompareAndDelete")

func TestSyncMap(t *testing.T) {
	harness.Check(t, func() *sync.Map { return new(sync.Map) }, singleKey, harness.Model(models.Map()))
}

func newHaxmap() *haxmap.Map[int, int] { return haxmap.New[int, int]() }

// Two threads that set an absent key can both win.
func TestHaxmapGetOrSet(t *testing.T) {
	harness.Check(t, newHaxmap, harness.Methods("GetOrSet"), harness.Expect(harness.NotLinearisable))
}

// Two threads that delete a key can both get its value.
func TestHaxmapGetAndDel(t *testing.T) {
	harness.Check(t, func() *haxmap.Map[int, int] {
		m := newHaxmap()
		m.Set(1, 1)
		return m
	}, harness.Methods("GetAndDel"), harness.Expect(harness.NotLinearisable))
}

// Of two threads that offer at once, one can find an empty buffer full.
func TestRingBufferOffer(t *testing.T) {
	harness.Check(t, func() *queue.RingBuffer { return queue.NewRingBuffer(16) }, harness.Methods("Offer"), harness.Expect(harness.NotLinearisable))
}
