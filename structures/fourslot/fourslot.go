// Package fourslot is the register of Simpson, "Four-slot fully asynchronous
// communication mechanism", which is among the examples of section 6.6 of Vafeiadis,
// "Modular fine-grained concurrency verification".
//
// It passes values of any size from one writer to one reader, and neither ever waits.
// Only four control bits are atomic. They keep the two out of each other's slots.
package fourslot

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Register holds a value. One goroutine at a time may write to it, and one at a
// time may read it. The zero Register holds the zero T.
type Register[T any] struct {
	data    [2][2]T         // two pairs of slots
	slot    [2]atomic.Int32 // the newer slot of each pair
	latest  atomic.Int32    // the pair that has the value
	reading atomic.Int32    // the pair that the reader last chose

	writer writer
	reader reader
}

// writer says how far the writer has got. It serves the marks and the proof alone.
type writer struct {
	stage int
	pair  int32 // between writes, this is the latest pair
}

// The stages of a write.
const (
	idle = iota
	chosen
	filling
	filled
)

// New returns a register that holds value.
func New[T any](value T) *Register[T] {
	r := new(Register[T])
	r.data[0][0] = value
	return r
}

// Write replaces the value.
func (r *Register[T]) Write(value T) { r.Fill(func(slot *T) { *slot = value }) }

// Read returns the value.
func (r *Register[T]) Read() (value T) {
	r.View(func(slot *T) { value = *slot })
	return value
}

// Fill is Write in place. The slot starts with some stale value, and what fill leaves
// there becomes the register's. The pointer must not be kept.
func (r *Register[T]) Fill(fill func(slot *T)) {
	pair := 1 - r.reading.Load()
	moves := pair != r.writer.pair
	r.writer = writer{chosen, pair}
	lin.At("write.chosen", pair)
	index := 1 - r.slot[pair].Load()
	r.writer.stage = filling
	lin.At("write.filling", pair, index)
	fill(&r.data[pair][index])
	lin.At("write.filled", pair, index)
	r.slot[pair].Store(index)
	r.writer.stage = filled
	r.markWrite(!moves)
	lin.At("write.published", pair, index)
	r.latest.Store(pair)
	r.writer.stage = idle
	r.markWrite(moves)
}

// markWrite marks the latest step, if it took effect. A read may return this value though
// it is overwritten before the reader's next step, so that is a candidate for the read.
func (r *Register[T]) markWrite(tookEffect bool) {
	if tookEffect {
		lin.Here()
		lin.Candidate(r.reader.current())
	}
}

// View is Read in place. The slot does not change while view runs, however many
// writes there are. It must not be written to, and the pointer must not be kept.
func (r *Register[T]) View(view func(slot *T)) {
	r.reader.begin()
	pair := r.latest.Load()
	lin.Candidate()
	lin.At("read.chosen", pair)
	r.reading.Store(pair)
	lin.At("read.claimed", pair)
	index := r.slot[pair].Load()
	lin.Candidate() // on real threads, a write that it has seen may not have marked it yet
	lin.At("read.viewing", pair, index)
	view(&r.data[pair][index])
	lin.At("read.viewing", pair, index)
}
