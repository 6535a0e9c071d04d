package sync

import (
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// An RWMutex is a [sync.RWMutex]. As with the original, a waiting writer keeps
// new readers out, so read-locking twice can deadlock. In annotations it reads as
// the number of the thread that holds it for writing, or minus the number of
// readers.
type RWMutex struct{ mu sync.RWMutex }

// Lock locks rw for writing, waiting until it is free.
func (rw *RWMutex) Lock() {
	t := sched.Controlled()
	if t == nil {
		rw.mu.Lock()
		return
	}
	addr := unsafe.Pointer(rw)
	t.Step(sched.Access{Kind: sched.Store, Addr: addr})
	if !rw.mu.TryLock() {
		rw.count(t, 0, +1)
		t.Step(sched.Access{Kind: sched.Acquire, Addr: addr, Ready: rw.isFree, What: "an RWMutex"})
		rw.mu.Lock()
		rw.count(t, 0, -1)
	}
	setHeld(t, addr, true)
}

// TryLock locks rw for writing if it is free, and reports whether it was.
func (rw *RWMutex) TryLock() bool { return tryLock(unsafe.Pointer(rw), rw.mu.TryLock) }

// Unlock unlocks rw for writing.
func (rw *RWMutex) Unlock() {
	if t := sched.Controlled(); t != nil {
		t.Step(sched.Access{Kind: sched.Release, Addr: unsafe.Pointer(rw), Exclusive: true})
		setHeld(t, unsafe.Pointer(rw), false)
	}
	if sched.Current() != nil && rw.isReadable() {
		panic("sync: Unlock of unlocked RWMutex")
	}
	rw.mu.Unlock()
}

// RLock locks rw for reading, waiting until no writer holds it or waits for it.
func (rw *RWMutex) RLock() {
	t := sched.Controlled()
	if t == nil {
		rw.mu.RLock()
		return
	}
	addr := unsafe.Pointer(rw)
	ready := func() bool { return t.Lock(addr).Waiting == 0 && rw.isReadable() }
	t.Step(sched.Access{Kind: sched.Acquire, Addr: addr, Ready: ready, What: "a read lock on an RWMutex"})
	rw.mu.RLock()
	rw.count(t, +1, 0)
}

// TryRLock locks rw for reading if it can at once, and reports whether it did.
func (rw *RWMutex) TryRLock() bool {
	t := sched.Controlled()
	if t == nil {
		return rw.mu.TryRLock()
	}
	t.Step(sched.Access{Kind: sched.Store, Addr: unsafe.Pointer(rw)})
	locked := t.Lock(unsafe.Pointer(rw)).Waiting == 0 && rw.mu.TryRLock()
	if locked {
		rw.count(t, +1, 0)
	} else {
		t.Unchanged()
	}
	return locked
}

// RUnlock undoes one RLock.
func (rw *RWMutex) RUnlock() {
	if t := sched.Controlled(); t != nil {
		t.Step(sched.Access{Kind: sched.Release, Addr: unsafe.Pointer(rw)})
		rw.count(t, -1, 0)
	}
	if sched.Current() != nil && rw.isFree() {
		panic("sync: RUnlock of unlocked RWMutex")
	}
	rw.mu.RUnlock()
}

// RLocker returns a Locker whose methods are RLock and RUnlock.
func (rw *RWMutex) RLocker() Locker { return (*readLocker)(rw) }

type readLocker RWMutex

func (r *readLocker) Lock()   { (*RWMutex)(r).RLock() }
func (r *readLocker) Unlock() { (*RWMutex)(r).RUnlock() }

func (rw *RWMutex) count(t *sched.Thread, readers, waiting int) {
	t.UpdateLock(unsafe.Pointer(rw), func(l sched.Lock) sched.Lock {
		l.Readers += readers
		l.Waiting += waiting
		return l
	})
}

func (rw *RWMutex) isFree() bool {
	free := rw.mu.TryLock()
	if free {
		rw.mu.Unlock()
	}
	return free
}

func (rw *RWMutex) isReadable() bool {
	readable := rw.mu.TryRLock()
	if readable {
		rw.mu.RUnlock()
	}
	return readable
}
