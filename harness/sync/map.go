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
func (m *Map) Store(key, value any) { m.write().Store(key, value) }

// Clear is [sync.Map.Clear].
func (m *Map) Clear() { m.write().Clear() }

// LoadOrStore is [sync.Map.LoadOrStore].
func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	return m.write().LoadOrStore(key, value)
}

// LoadAndDelete is [sync.Map.LoadAndDelete].
func (m *Map) LoadAndDelete(key any) (value any, loaded bool) { return m.write().LoadAndDelete(key) }

// Delete is [sync.Map.Delete].
func (m *Map) Delete(key any) { m.write().Delete(key) }

// Swap is [sync.Map.Swap].
func (m *Map) Swap(key, value any) (previous any, loaded bool) { return m.write().Swap(key, value) }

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
	m.read().Range(func(key, value any) bool {
		defer m.read()
		return f(key, value)
	})
}
