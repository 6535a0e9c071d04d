package sync

import (
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Mutex is a [sync.Mutex]. In annotations it reads as the number of the thread
// that holds it, or 0.
type Mutex struct{ mu sync.Mutex }

// Lock locks m, waiting until it is free.
func (m *Mutex) Lock() {
	t := sched.Controlled()
	if t == nil {
		m.mu.Lock()
		return
	}
	t.Step(sched.Access{Kind: sched.Acquire, Addr: unsafe.Pointer(m), Ready: m.isFree, What: "a Mutex"})
	m.mu.Lock()
	setHeld(t, unsafe.Pointer(m), true)
}

// TryLock locks m if it is free, and reports whether it was.
func (m *Mutex) TryLock() bool { return tryLock(unsafe.Pointer(m), m.mu.TryLock) }

// Unlock unlocks m.
func (m *Mutex) Unlock() {
	if t := sched.Controlled(); t != nil {
		t.Step(sched.Access{Kind: sched.Release, Addr: unsafe.Pointer(m), Exclusive: true})
		setHeld(t, unsafe.Pointer(m), false)
	}
	if sched.Current() != nil && m.isFree() {
		panic("sync: unlock of unlocked mutex")
	}
	m.mu.Unlock()
}

// isFree asks the real lock, and not the scheduler's table, because an unwatched
// goroutine may hold it.
func (m *Mutex) isFree() bool {
	free := m.mu.TryLock()
	if free {
		m.mu.Unlock()
	}
	return free
}

func tryLock(addr unsafe.Pointer, try func() bool) bool {
	t := sched.Controlled()
	if t == nil {
		return try()
	}
	t.Step(sched.Access{Kind: sched.Store, Addr: addr})
	locked := try()
	if locked {
		setHeld(t, addr, true)
	} else {
		t.Unchanged()
	}
	return locked
}

func setHeld(t *sched.Thread, addr unsafe.Pointer, held bool) {
	t.UpdateLock(addr, func(l sched.Lock) sched.Lock {
		l.Held, l.Holder = held, t.ID
		return l
	})
}
