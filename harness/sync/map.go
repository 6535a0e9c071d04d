package sync

import (
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Map is a [sync.Map]. Under the scheduler, each method is one atomic step.
type Map struct{ m sync.Map }

func (m *Map) read() *sync.Map {
	sched.Read(unsafe.Pointer(m))
	return &m.m
}

func (m *Map) write() *sync.Map {
	sched.Write(unsafe.Pointer(m))
	return &m.m
}

// Load is [sync.Map.Load].
func (m *Map) Load(key any) (value any, ok bool) { return m.read().Load(key) }

// Store is [sync.Map.Store].
func (m *Map) Store(key, value any) { m.adding(key).Store(key, value) }

// Clear is [sync.Map.Clear].
func (m *Map) Clear() { m.write().Clear() }

// LoadOrStore is [sync.Map.LoadOrStore].
func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	return m.adding(key).LoadOrStore(key, value)
}

// LoadAndDelete is [sync.Map.LoadAndDelete].
func (m *Map) LoadAndDelete(key any) (value any, loaded bool) { return m.write().LoadAndDelete(key) }

// Delete is [sync.Map.Delete].
func (m *Map) Delete(key any) { m.write().Delete(key) }

// Swap is [sync.Map.Swap].
func (m *Map) Swap(key, value any) (previous any, loaded bool) { return m.adding(key).Swap(key, value) }

// CompareAndSwap is [sync.Map.CompareAndSwap].
func (m *Map) CompareAndSwap(key, old, next any) (swapped bool) {
	return m.write().CompareAndSwap(key, old, next)
}

// CompareAndDelete is [sync.Map.CompareAndDelete].
func (m *Map) CompareAndDelete(key, old any) (deleted bool) {
	return m.write().CompareAndDelete(key, old)
}

// Range is [sync.Map.Range]. It is no snapshot, so each entry is a step.
func (m *Map) Range(f func(key, value any) bool) {
	if t := sched.Acting(); t != nil && t.Rewritten() {
		m.rangeInOrder(t, f)
		return
	}
	m.read().Range(func(key, value any) bool {
		defer m.read()
		return f(key, value)
	})
}

// rangeInOrder visits the keys in an order that the seed gives, and then some of those that have
// been added meanwhile.
func (m *Map) rangeInOrder(t *sched.Thread, f func(key, value any) bool) {
	listed := map[any]bool{}
	m.read()
	for _, late := range []bool{false, true} {
		var keys []any
		for key := range m.m.Range {
			if !listed[key] {
				keys, listed[key] = append(keys, key), true
			}
		}
		if sched.Acting() != nil { // it may have been let go
			sched.Arrange(t, keys, func(key any) any { return key })
		}
		for _, key := range keys {
			value, present := m.m.Load(key)
			if !present || late && sched.Acting() != nil && t.Random(sched.OrderOfMaps).IntN(2) == 0 {
				continue
			}
			more := f(key, value)
			if m.read(); !more {
				return
			}
		}
	}
}

// adding is write, for a method that may add a key.
func (m *Map) adding(key any) *sync.Map {
	native := m.write()
	if t := sched.Acting(); t != nil && t.Rewritten() {
		t.Rank(key)
	}
	return native
}
