// Package reclaim lets a lock-free structure be written once, and run under any scheme of memory
// reclamation.
//
// Go's collector hides ABA and use after free, so nodes come from a [Pool] that really hands
// freed nodes out again. They are joined by [Link]s. Each goroutine joins the pool's [Domain] to
// get a [Thread], brackets each operation with Enter and Exit, protects the nodes that it looks
// into, and retires those that it takes out. The [Scheme] decides when a retired node is freed.
//
// A pool that is made while the harness constructs a subject is checked: it reuses nodes at
// once, and puts every access before the memory judge. Any other pool has a free list for each
// thread, and checks nothing.
//
// Package scheme has the schemes that come with linpoint, and package lockfree the structures.
package reclaim

import (
	"sync/atomic"
	"unsafe"
)

// Slots is how many nodes a thread can protect at once.
const Slots = 3

// A Scheme is a way to decide when a retired node can be freed.
type Scheme struct {
	Name string
	// New returns the scheme's state for one domain.
	New func(Config) Reclaimer
	// Bound, if set, gives the most nodes that can be retired and not yet freed, whatever the
	// threads do, short of leaving. Threads is the most that have been joined at once.
	Bound func(c Config, threads int) int
	// Protects, if set, is an annotation that defines the predicate protects(t, k, x): that the
	// guard t protects the node x, through slot k. Package subject then checks the grace-period
	// invariant.
	Protects string
	// Blocks says that a thread may wait for another.
	Blocks bool
	// Leaks says that retired nodes are never freed, on purpose. Collected says the same, and
	// that Go's collector takes them, so each is allocated by itself and has no Node.
	Leaks, Collected bool
}

// A Config tunes a scheme for one domain.
type Config struct {
	// Batch is how many nodes a thread should retire between attempts to free some. In a checked
	// domain it is 1, so that a few operations can show a node being reused.
	Batch int
}

// A Reclaimer is what the threads of one domain share. To be explored under the scheduler, it
// must use the drop-in packages harness/atomic and harness/sync.
type Reclaimer interface {
	// Join adds a thread, at any time and from any goroutine. The guard's own methods, and
	// nothing else, call free: once for each retired node, whichever thread retired it.
	Join(free func(*Node)) Guard
}

// A Guard is one thread's part of a scheme. One goroutine uses it at a time.
//
// It may also be a [Protector] or a [Stamper]. If it is no Protector, it must keep every node
// that the thread can reach between Enter and Exit.
type Guard interface {
	// Enter and Exit bracket a section, outside which the thread holds no shared node. Sections
	// do not nest.
	Enter()
	Exit()
	// Retire is given a node to which the structure no longer leads, inside a section or not.
	Retire(*Node)
	// Leave removes the thread, which is in no section. Nodes that it cannot free yet must pass
	// to other threads. If no other is joined, it must free all that anyone has retired.
	Leave()
}

// A Protector is a guard that protects nodes one by one.
type Protector interface {
	Guard
	// Protect loads a link and returns what it held. If the structure led to that node at the
	// time, the node must be kept until Exit or the next use of the slot.
	Protect(slot int, from Source) Target
}

// A Stamper is a guard that is shown each node that its thread allocates.
type Stamper interface {
	Guard
	Stamp(*Node)
}

// A Node is the header of a node. Its fields are for the scheme to use as it likes, so that it
// need not allocate. They are zero in a new node, and are the pool's again once it is freed.
type Node struct {
	_          [0]atomic.Uint64 // so that what follows the header is aligned for anything
	Born, Died uint64
	Next       *Node
}

// A cell is a node as it is allocated. Links point to the value, and schemes to the header.
type cell[T any] struct {
	Node
	value T
}

const headerSize = int(unsafe.Sizeof(Node{}))

func (n *Node) value() unsafe.Pointer { return unsafe.Add(unsafe.Pointer(n), headerSize) }

// A Source is a link that a [Protector] is to load.
type Source struct {
	link   *unsafe.Pointer
	thread *Thread
}

// Load reads the link atomically.
func (s Source) Load() Target {
	if s.thread.ledger != nil {
		return Target{s.thread.load(s.link)}
	}
	return Target{atomic.LoadPointer(s.link)}
}

// A Target is what a link held: a node or none, and a mark. Targets can be compared.
type Target struct{ p unsafe.Pointer }

// Node returns the header of the node, or nil. The node may be free, so until it is protected
// the result is good only as an address.
func (t Target) Node() *Node {
	if p := unmarked(t.p); p != nil {
		return (*Node)(unsafe.Add(p, -headerSize))
	}
	return nil
}
