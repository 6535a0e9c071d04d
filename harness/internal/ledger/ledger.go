// Package ledger is the memory judge. A [Ledger] hands out the nodes of one allocator, reuses
// them as soon as it can, and follows the life of each. A [Book] has the ledgers of one execution.
//
// Each access is made and judged under one lock, so the verdict is exact on real threads too.
// The lock is never held across a scheduling point.
package ledger

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Ledger follows the nodes of one allocator.
type Ledger struct {
	book   *Book
	typ    reflect.Type
	size   uintptr
	finish func()
	leaks  bool

	// What follows is guarded by the book's lock.
	chunks []chunk
	spare  []*Node // the latest to be freed is the first to be reused
	roots  map[*unsafe.Pointer]struct{}
	views  []view // by thread
}

// A chunk is an array of nodes, so that the node that holds an address is found by arithmetic.
type chunk struct {
	start unsafe.Pointer
	nodes []Node
}

// A Node is what is known of one node.
type Node struct {
	ledger *Ledger
	addr   unsafe.Pointer
	number int // in the book
	state  verb
	life   int // how many times it has been allocated
	events []event
	// remains is what it held when it was last freed.
	remains []byte
}

// A verb is something that is done to a node. The first three are also its states.
type verb uint8

const (
	allocated verb = iota
	retired
	freed
	read // a pointer to it was
	touched
	swapped
	recycled // it was put on the list of spare nodes
)

// An event says who did what to a node, and where.
type event struct {
	verb       verb
	thread, op int
	life, time int
	place      goroutine.Returns
}

// outsider is the thread of an event on a goroutine that the harness is not watching.
const outsider = -1

// Open returns a ledger of nodes of the given type, or nil if the caller is not part of an
// execution. That is so when the subject is run as its own specification.
func Open(typ reflect.Type, state any, finish func(), leaks bool) *Ledger {
	t := sched.Current()
	if t == nil {
		return nil
	}
	shelf, _ := t.Memory.(*Shelf)
	if shelf == nil {
		return nil
	}
	l := &Ledger{book: shelf.open(), typ: typ, size: max(typ.Size(), 1), finish: finish, leaks: leaks}
	l.book.mu.Lock()
	defer l.book.mu.Unlock()
	l.book.ledgers, l.book.shared = append(l.book.ledgers, l), append(l.book.shared, state)
	return l
}

// find returns the node that holds an address, or nil.
func (l *Ledger) find(p unsafe.Pointer) *Node {
	for _, c := range l.chunks {
		if offset := uintptr(p) - uintptr(c.start); offset < uintptr(len(c.nodes))*l.size {
			return &c.nodes[offset/l.size]
		}
	}
	return nil
}

func (l *Ledger) lookUp(p unsafe.Pointer) *Node {
	l.book.mu.Lock()
	defer l.book.mu.Unlock()
	return l.find(p)
}

func (l *Ledger) mustFind(p unsafe.Pointer) *Node {
	n := l.lookUp(p)
	if n == nil {
		panic("memory: the pointer is nil, or is to no node of this allocator")
	}
	return n
}

// grow returns a node that has never been used.
func (l *Ledger) grow() *Node {
	if k := len(l.chunks) - 1; k < 0 || len(l.chunks[k].nodes) == cap(l.chunks[k].nodes) {
		size := 4 << len(l.chunks)
		l.chunks = append(l.chunks, chunk{arrayOf(l.typ, size), make([]Node, 0, size)})
	}
	c := &l.chunks[len(l.chunks)-1]
	c.nodes = append(c.nodes, Node{ledger: l, addr: unsafe.Add(c.start, uintptr(len(c.nodes))*l.size), number: len(l.book.nodes)})
	n := &c.nodes[len(c.nodes)-1]
	l.book.nodes = append(l.book.nodes, n)
	return n
}

var sliceTypes sync.Map // from the type of a node

func arrayOf(typ reflect.Type, size int) unsafe.Pointer {
	slice, known := sliceTypes.Load(typ)
	if !known {
		slice, _ = sliceTypes.LoadOrStore(typ, reflect.SliceOf(typ))
	}
	return reflect.MakeSlice(slice.(reflect.Type), size, size).UnsafePointer()
}

// New returns a zeroed node.
func (l *Ledger) New() unsafe.Pointer {
	t := sched.Controlled()
	if t != nil {
		t.Step(sched.Access{Kind: sched.Store, Addr: unsafe.Pointer(&l.spare), Aside: true})
	}
	e := l.book.begin(allocated)
	defer l.book.mu.Unlock()
	var n *Node
	if last := len(l.spare) - 1; last >= 0 {
		n, l.spare = l.spare[last], l.spare[:last]
		l.book.inspect(n)
		n.Pointer().Elem().SetZero()
		sched.Count("nodes reused")
	} else if n = l.grow(); t != nil {
		t.Unchanged() // one new node is as good as another, so their order does not matter
	}
	n.life++
	l.enter(n, e)
	l.see(n, e)
	l.book.note(t, allocated, n)
	return n.addr
}

// enter moves a node to the state that e names.
func (l *Ledger) enter(n *Node, e event) {
	e.life, n.state = n.life, e.verb
	n.events = append(n.events, e)
	l.book.changes = append(l.book.changes, Change{n.number, e.verb != freed})
}

// Retire notes that a node has been taken out of its structure. It reports false if that is a
// fault, after which the node must not be given to a scheme, whose lists it would corrupt.
func (l *Ledger) Retire(p unsafe.Pointer) bool {
	n, t := l.mustFind(p), sched.Controlled()
	if t != nil {
		t.Step(sched.Access{Kind: sched.Load, Addr: unsafe.Pointer(n), Aside: true})
	}
	e := l.book.begin(retired)
	defer l.book.mu.Unlock()
	l.book.note(t, retired, n)
	if seen := l.sighting(n, e); n.state != allocated || seen != nil && seen.read.life != n.life {
		l.book.report(retiredTwice, n, e, seen)
		return false
	}
	l.enter(n, e)
	return true
}

// Free makes a node spare. It must have been retired, unless it was never shared.
//
// It takes two steps. The first writes what a touch reads, and the second what New writes, so
// that the reduction of schedules tries it on both sides of each.
func (l *Ledger) Free(p unsafe.Pointer, shared bool) {
	n, t := l.mustFind(p), sched.Controlled()
	if t != nil {
		t.Step(sched.Access{Kind: sched.Store, Addr: unsafe.Pointer(n), Aside: true})
	}
	e := l.book.begin(freed)
	legal := shared && n.state == retired || !shared && n.state == allocated
	if l.book.note(t, freed, n); legal {
		l.enter(n, e)
		n.remains = append(n.remains[:0], n.bytes()...)
	} else {
		l.book.report(freedTwice, n, e, nil)
	}
	l.book.mu.Unlock()
	if !legal || l.leaks {
		return
	}
	if t != nil {
		t.Step(sched.Access{Kind: sched.Store, Addr: unsafe.Pointer(&l.spare), Aside: true})
	}
	l.book.mu.Lock()
	defer l.book.mu.Unlock()
	l.spare = append(l.spare, n)
	l.book.note(t, recycled, n)
}

// Join notes the record by which a scheme knows a thread.
func (l *Ledger) Join(record any) {
	e := l.book.begin(read)
	defer l.book.mu.Unlock()
	l.book.threads, l.book.joins = append(l.book.threads, record), append(l.book.joins, e)
}

// Caller returns the calling thread of the scenario, and whether it is in the last operation of
// its phase. It reports false for a caller that is in no operation of this execution.
func (l *Ledger) Caller() (thread int, last, ok bool) {
	t := sched.Current()
	if t == nil || t.Op == sched.NoOp || t.Memory == nil {
		return 0, false, false
	}
	s := l.book.scenario
	return t.ID, t.Op+1 == len(s.Calls) || s.ThreadOf(t.Op+1) != t.ID, true
}

// Pointer returns a pointer to the node itself.
func (n *Node) Pointer() reflect.Value { return reflect.NewAt(n.ledger.typ, n.addr) }

func (n *Node) bytes() []byte { return unsafe.Slice((*byte)(n.addr), n.ledger.typ.Size()) }

// Number returns the node's place among those of its book.
func (n *Node) Number() int { return n.number }
