package histories

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/linpoint/linpoint/models"
)

// A Recorder builds a history from calls made on many goroutines. The zero
// Recorder is ready to use.
//
// Recording takes no lock. It makes no allocation per operation: each thread
// fills blocks of its own, a few thousand operations at a time. Order comes
// from one atomic counter and never from the wall clock, whose readings are not
// fenced and can convict correct code.
type Recorder struct {
	clock atomic.Int64
	_     [56]byte // keeps the clock's cache line to itself

	mu      sync.Mutex
	threads []*Thread
}

// A Thread records the calls of one goroutine.
type Thread struct {
	clock *atomic.Int64
	first *block
	last  *block
	used  int            // entries of last
	args  []models.Value // the unused end of a block of arguments
}

type block struct {
	entries []entry
	next    atomic.Pointer[block]
}

// An entry's times are stored after the fields that they cover, and are 0 until
// then. That is what lets History run beside the threads.
type entry struct {
	name      string
	args      []models.Value
	result    models.Value
	call, ret atomic.Int64
}

// A Call is an operation that has been called. It is pending until Return.
type Call struct {
	clock *atomic.Int64
	entry *entry
}

const (
	firstBlock   = 32
	largestBlock = 4096
)

// Thread returns a new thread of r, for use by one goroutine at a time.
func (r *Recorder) Thread() *Thread {
	b := &block{entries: make([]entry, firstBlock)}
	t := &Thread{clock: &r.clock, first: b, last: b}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.threads = append(r.threads, t)
	return t
}

// Call records that an operation is about to be called.
func (t *Thread) Call(name string, args ...models.Value) Call {
	if t.used == len(t.last.entries) {
		b := &block{entries: make([]entry, min(2*t.used, largestBlock))}
		t.last.next.Store(b)
		t.last, t.used = b, 0
	}
	if len(t.args) < len(args) {
		t.args = make([]models.Value, len(args)*len(t.last.entries))
	}
	e := &t.last.entries[t.used]
	t.used++
	n := copy(t.args, args)
	e.name, e.args, t.args = name, t.args[:n], t.args[n:]
	e.call.Store(t.clock.Add(1))
	return Call{t.clock, e}
}

// Return records that the operation has returned. The zero Value is the result
// of one that gives nothing.
func (c Call) Return(result models.Value) {
	now := c.clock.Add(1)
	c.entry.result = result
	c.entry.ret.Store(now)
}

// History returns what has been recorded, in order of call. Threads may still
// be running: the history is then cut at one instant, and the operations that
// were open at that instant are pending.
func (r *Recorder) History() *History {
	cut := r.clock.Load()
	r.mu.Lock()
	threads := slices.Clone(r.threads)
	r.mu.Unlock()

	type called struct {
		*entry
		thread int
	}
	var calls []called
	for id, t := range threads {
		for b := t.first; b != nil; b = b.next.Load() {
			for i := range b.entries {
				if at := b.entries[i].call.Load(); 0 < at && at <= cut {
					calls = append(calls, called{&b.entries[i], id})
				}
			}
		}
	}
	slices.SortFunc(calls, func(a, b called) int { return cmp.Compare(a.call.Load(), b.call.Load()) })

	h := new(History)
	for _, c := range calls {
		op := Operation{Op: models.Op{Name: c.name, Args: c.args}, Call: c.call.Load(), Return: c.ret.Load(), Thread: models.Of(c.thread)}
		if op.Pending = op.Return == 0 || op.Return > cut; !op.Pending {
			op.Result = c.result
		}
		h.Add(op)
	}
	return h
}
