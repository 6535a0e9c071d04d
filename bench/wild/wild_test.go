package wild

import (
	"sync"
	"testing"
	"time"

	"github.com/Workiva/go-datastructures/queue"
	"github.com/alphadose/haxmap"
	cmap "github.com/orcaman/concurrent-map/v2"
	xsync4 "github.com/puzpuzpuz/xsync/v4"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

var (
	faulty    = harness.Expect(harness.NotLinearisable)
	seed      = harness.Seed(1)
	short     = harness.Budget(2 * time.Second)
	singleKey = harness.Methods("Load", "Store", "Delete", "Swap", "LoadOrStore", "LoadAndDelete", "CompareAndSwap", "CompareAndDelete")
)

func TestSyncMap(t *testing.T) {
	harness.Check(t, func() *sync.Map { return new(sync.Map) }, singleKey, harness.Model(models.Map()), short, seed)
}

func newHaxmap() *haxmap.Map[int, int] { return haxmap.New[int, int]() }

// Two threads that set an absent key can both win.
func TestHaxmapGetOrSet(t *testing.T) {
	harness.Check(t, newHaxmap, harness.Methods("GetOrSet"), faulty, seed)
}

// Two threads that delete a key can both get its value.
func TestHaxmapGetAndDel(t *testing.T) {
	harness.Check(t, func() *haxmap.Map[int, int] {
		m := newHaxmap()
		m.Set(1, 1)
		return m
	}, harness.Methods("GetAndDel"), faulty, seed)
}

// Of two threads that offer at once, one can find an empty buffer full.
func TestRingBufferOffer(t *testing.T) {
	harness.Check(t, func() *queue.RingBuffer { return queue.NewRingBuffer(16) }, harness.Methods("Offer"), faulty, seed)
}

func TestXsync4(t *testing.T) {
	harness.Check(t, func() *xsync4.Map[int, int] { return xsync4.NewMap[int, int]() },
		harness.Methods("Load", "Store", "Delete", "LoadOrStore", "LoadAndStore", "LoadAndDelete"), short, seed)
}

func TestConcurrentMap(t *testing.T) {
	harness.Check(t, func() *cmap.ConcurrentMap[string, int] { return new(cmap.New[int]()) },
		harness.Methods("Get", "Set", "SetIfAbsent", "Has", "Remove", "Pop"), short, seed)
}
