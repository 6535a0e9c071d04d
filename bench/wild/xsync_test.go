//go:build linpoint_rewritten

package wild

import (
	"testing"

	xsync2 "github.com/puzpuzpuz/xsync/v2"
	xsync3 "github.com/puzpuzpuz/xsync/v3"

	"github.com/linpoint/linpoint/harness"
)

// Stress misses these faults, so the tests run only under "linpoint test".

var (
	storing  = harness.Methods("Load", "Store", "Delete")
	clearing = harness.Methods("Load", "Store", "Delete", "Clear")
)

// A presized map shrinks as soon as a key is deleted.
func presized2() *xsync2.MapOf[int, int] { return xsync2.NewIntegerMapOfPresized[int, int](1000) }
func presized3() *xsync3.MapOf[int, int] { return xsync3.NewMapOfPresized[int, int](1000) }

func TestXsync2Shrinking(t *testing.T) { harness.Check(t, presized2, storing, faulty, seed) }
func TestXsync2Clearing(t *testing.T)  { harness.Check(t, presized2, clearing, faulty, seed) }
func TestXsync3Shrinking(t *testing.T) { harness.Check(t, presized3, storing, short, seed) }

// A Clear that meets a resize only waits for it, and clears nothing. Version 2 does the same.
func TestXsync3Clearing(t *testing.T) { harness.Check(t, presized3, clearing, faulty, seed) }

// A resize copies the table that its caller saw, which another resize may since have replaced.
func TestXsyncResizesAStaleTable(t *testing.T) {
	stale := harness.Scenarios(harness.Scenario{
		Before:  []harness.Call{harness.Do("Store", 1, 1)},
		Threads: [][]harness.Call{{harness.Do("Delete", 1)}, {harness.Do("Clear"), harness.Do("Store", 2, 2)}},
		After:   []harness.Call{harness.Do("Load", 2)},
	})
	t.Run("v2", func(t *testing.T) { harness.Check(t, presized2, stale, faulty, seed) })
	t.Run("v3", func(t *testing.T) { harness.Check(t, presized3, stale, short, seed) })
}

type intMap interface {
	Load(key int) (int, bool)
	Store(key, value int)
}

// A crowded map is about to grow. Only Insert adds keys, so if one thread calls it, no two resizes
// can meet.
type crowded struct{ m intMap }

const crowd, firstKey = 73, 1000

func crowding(m intMap) *crowded {
	for key := range crowd {
		m.Store(firstKey+key, 0)
	}
	return &crowded{m}
}

func (c *crowded) Insert(key int)     { c.m.Store(key, 0) }
func (c *crowded) Update(i, v int)    { c.m.Store(firstKey+i%crowd, v) }
func (c *crowded) Load(i int) (v int) { v, _ = c.m.Load(firstKey + i%crowd); return v }

// A writer checks that the table is the latest, and then that no resize is going on. A resize that
// ends between the two leaves the write in the old table.
func TestXsync2LosesAWriteAsItGrows(t *testing.T) {
	harness.Check(t, func() *crowded { return crowding(xsync2.NewIntegerMapOf[int, int]()) },
		harness.OneThread("Insert"), faulty, seed)
}

// With nothing but Store and Load, either fault may be the one that is found.
func TestXsync2Growing(t *testing.T) {
	harness.Check(t, func() intMap { return crowding(xsync2.NewIntegerMapOf[int, int]()).m }, faulty, seed)
}
