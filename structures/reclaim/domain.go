package reclaim

import (
	"slices"
	"sync"

	"github.com/linpoint/linpoint/harness/memory"
)

// A Domain is the threads that share a [Pool], under one scheme.
type Domain struct {
	scheme    Scheme
	config    Config
	reclaimer Reclaimer
	ledger    *memory.Ledger
	depot     depot

	// A checked domain keeps track of its threads.
	mu     sync.Mutex
	joined []*Thread
	lent   map[int]*Thread // by With, to the threads of a scenario
	// poison is the Next of each free node, since a pool that is not checked overwrites it too.
	poison Node
}

// defaultBatch makes the cost of a scan small beside that of the operations that led to it.
const defaultBatch = 64

// Join adds a thread. Threads may join and leave at any time.
func (d *Domain) Join() *Thread {
	t := &Thread{domain: d, ledger: d.ledger}
	t.guard = d.reclaimer.Join(t.free)
	t.require(t.guard != nil, "the scheme's Join returned nil")
	t.protector, _ = t.guard.(Protector)
	t.stamper, _ = t.guard.(Stamper)
	if d.ledger != nil {
		t.protector = checking{t.guard}
		d.ledger.Join(t.guard)
		d.mu.Lock()
		defer d.mu.Unlock()
		d.joined = append(d.joined, t)
	}
	return t
}

// part forgets a thread that has left.
func (d *Domain) part(t *Thread) {
	if d.ledger == nil {
		d.depot.put(&t.spare)
		d.depot.put(&t.reserve)
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.joined = slices.DeleteFunc(d.joined, func(other *Thread) bool { return other == t })
}

// With calls f with a thread, for a caller that has none: a method that the harness calls, or
// code that uses the structure too seldom to keep one. It costs a Join and a Leave.
//
// Under the harness, each thread of a scenario joins in its first operation and leaves in its
// last, so that a scheme is tested both across operations and as threads come and go.
func (d *Domain) With(f func(*Thread)) {
	var id int
	var last, watched bool
	if d.ledger != nil {
		id, last, watched = d.ledger.Caller()
	}
	var t *Thread
	if watched {
		t = d.swapLent(id, nil)
	}
	if t == nil {
		t = d.Join()
	}
	f(t)
	if watched && !last {
		t = d.swapLent(id, t) // there is one only if calls were nested
	}
	if t != nil {
		t.Leave()
	}
}

func (d *Domain) swapLent(id int, t *Thread) (old *Thread) {
	d.mu.Lock()
	defer d.mu.Unlock()
	old, d.lent[id] = d.lent[id], t
	return old
}

// Bound returns the most nodes that can be retired and not yet freed with so many threads, if
// the scheme states a bound.
func (d *Domain) Bound(threads int) (nodes int, stated bool) {
	if d.scheme.Bound == nil {
		return 0, false
	}
	return d.scheme.Bound(d.config, threads), true
}

// finish follows each scenario. The last thread to leave is alone, and so must free everything.
func (d *Domain) finish() {
	d.mu.Lock()
	joined := slices.Clone(d.joined)
	d.mu.Unlock()
	for _, t := range joined {
		t.Leave()
	}
	d.Join().Leave()
}
