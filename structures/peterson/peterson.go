// Package peterson is the lock for two threads of Peterson, "Myths about the Mutual
// Exclusion Problem", which is among the examples of section 6.6 of Vafeiadis,
// "Modular fine-grained concurrency verification". It needs only atomic reads and
// writes.
package peterson

import (
	"fmt"
	"runtime"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Mutex guards a value that two sides, 0 and 1, take turns to use. Only one
// goroutine at a time may act for a side. The zero Mutex is unlocked, and guards
// the zero T.
type Mutex[T any] struct {
	sides  [2]side
	victim atomic.Int32 // the side that waits if both want the lock
	value  T
}

type side struct {
	wants atomic.Bool
	holds bool // only its own side reads this
}

// New returns an unlocked Mutex that guards value.
func New[T any](value T) *Mutex[T] { return &Mutex[T]{value: value} }

// Lock waits until the other side does not hold m, and returns the value, which is
// the caller's until it calls Unlock. It panics if the side me holds m already.
func (m *Mutex[T]) Lock(me int) *T {
	m.require(me, false)
	m.sides[me].wants.Store(true)
	lin.At("lock.wanting", me)
	m.victim.Store(int32(me))
	return m.await(me)
}

func (m *Mutex[T]) await(me int) *T {
	const patience = 128 // turns, before other goroutines get the processor
	lin.At("lock.waiting", me)
	for turn := 1; m.sides[1-me].wants.Load() && m.victim.Load() == int32(me); turn++ {
		if turn%patience == 0 {
			runtime.Gosched()
		}
		lin.At("lock.waiting", me)
	}
	return m.enter(me)
}

func (m *Mutex[T]) enter(me int) *T {
	m.sides[me].holds = true
	lin.Here()
	lin.At("holding", me)
	return &m.value
}

// Unlock gives the value back. It panics unless the side me holds m.
func (m *Mutex[T]) Unlock(me int) {
	m.require(me, true)
	lin.At("holding", me)
	m.sides[me].wants.Store(false)
	m.sides[me].holds = false
	lin.Here()
	lin.At("unlock.done", me)
}

func (m *Mutex[T]) require(me int, holds bool) {
	switch {
	case me != 0 && me != 1:
		panic(fmt.Sprintf("peterson: the sides are 0 and 1, not %d", me))
	case holds && !m.sides[me].holds:
		panic("peterson: Unlock by a side that does not hold the lock")
	case !holds && m.sides[me].holds:
		panic("peterson: Lock by the side that holds the lock")
	}
}
