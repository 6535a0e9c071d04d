package ledger

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Shelf holds the book of an execution, if its subject has opened a ledger. Most never do.
type Shelf struct {
	Scenario *scenario.Scenario
	book     atomic.Pointer[Book]
}

// Book returns the book, or nil.
func (s *Shelf) Book() *Book { return s.book.Load() }

// Clear forgets the last execution.
func (s *Shelf) Clear() {
	if s.book.Load() != nil {
		s.book.Store(nil)
	}
}

func (s *Shelf) open() *Book {
	s.book.CompareAndSwap(nil, &Book{scenario: s.Scenario})
	return s.book.Load()
}

// A Book has the ledgers of one instance of a subject, and the faults that they have found.
type Book struct {
	scenario *scenario.Scenario

	mu      sync.Mutex
	ledgers []*Ledger
	nodes   []*Node
	shared  []any
	threads []any
	joins   []event // of each of the threads
	changes []Change
	notes   []note
	time    int
	closing bool
	faults  []fault
	halted  bool
}

// A Change says that a node was allocated, retired or freed.
type Change struct {
	Node      int
	Allocated bool
}

// An execution goes on after a fault, to show what comes of it. But a structure that reuses nodes
// too early may have a cycle, so it is halted after this many more accesses.
const afterFault = 2000

var errHalted = errors.New("halted after a fault of memory")

// begin takes the lock, and returns an event of the caller's.
func (b *Book) begin(v verb) event {
	e := event{verb: v, thread: outsider, op: sched.NoOp, place: goroutine.Place()}
	if t := sched.Current(); t != nil {
		e.thread, e.op = t.ID, t.Op
	}
	b.mu.Lock()
	if b.time++; len(b.faults) > 0 && b.time > b.faults[0].event.time+afterFault {
		b.halted = true
		b.mu.Unlock()
		panic(errHalted)
	}
	if e.time = b.time; b.closing && e.thread != outsider {
		e.op = closingOp
	}
	return e
}

// closingOp is the operation of an event that follows the scenario.
const closingOp = sched.NoOp - 1

// Halted reports whether the book ended the execution, with a panic.
func (b *Book) Halted() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.halted
}

// Closing reports whether Finish has been called. B may be nil.
func (b *Book) Closing() bool {
	if b == nil {
		return false
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.closing
}

// Finish has each allocator free what it can, once the scenario is over.
func (b *Book) Finish() {
	b.mu.Lock()
	ledgers, sound := slices.Clone(b.ledgers), len(b.faults) == 0
	b.closing = true
	b.mu.Unlock()
	for _, l := range ledgers {
		if sound && l.finish != nil {
			l.finish()
		}
	}
}

// The methods that follow are for a caller that has stopped all threads.

// Nodes returns the nodes, by number.
func (b *Book) Nodes() []*Node { return b.nodes }

// Threads returns the records that have been given to Join.
func (b *Book) Threads() []any { return b.threads }

// Joiner says who gave Join one of the Threads.
func (b *Book) Joiner(i int) string { return b.actor(b.joins[i]) }

// Changes returns the changes to the states of nodes so far.
func (b *Book) Changes() []Change { return b.changes }

// States returns the states that have been given to Open.
func (b *Book) States() []any { return b.shared }

// Find returns the node that holds an address, or nil.
func (b *Book) Find(p unsafe.Pointer) *Node {
	for _, l := range b.ledgers {
		if n := l.find(p); n != nil {
			return n
		}
	}
	return nil
}

// A note says what a step of the ledger's own was.
type note struct {
	instant int64
	verb    verb
	node    *Node
}

func (b *Book) note(t *sched.Thread, v verb, n *Node) {
	if instant, observed := t.ObservedStep(); observed {
		b.notes = append(b.notes, note{instant, v, n})
	}
}

// Took reports whether the observed step of that instant was a ledger's own. B may be nil.
func (b *Book) Took(instant int64) bool {
	return b != nil && slices.ContainsFunc(b.notes, func(n note) bool { return n.instant == instant })
}

// Notes describes the steps that the ledgers took, by their instants. A step that is not worth
// showing has an empty text.
func (b *Book) Notes() map[int64]string {
	b.mu.Lock()
	defer b.mu.Unlock()
	texts := map[int64]string{}
	for _, n := range b.notes {
		if _, taken := texts[n.instant]; taken {
			continue
		}
		texts[n.instant] = ""
		if word := map[verb]string{allocated: "allocate ", touched: "touch ", retired: "retire ", freed: "free "}[n.verb]; word != "" {
			texts[n.instant] = word + n.node.Name()
		}
	}
	return texts
}
