package reclaim

import (
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/memory"
)

// A Pool gives out nodes of type T, and takes them back when the scheme frees them. It keeps its
// memory for as long as it lives, and a free node keeps what it points to until it is reused.
type Pool[T any] struct {
	// Domain is for threads to join.
	Domain *Domain
}

// NewPool returns a pool, with a domain of its own under the given scheme.
func NewPool[T any](s Scheme) Pool[T] {
	if s.New == nil {
		panic("reclaim: the scheme has no New function")
	}
	if unsafe.Sizeof(*new(T)) < 2 { // a marked pointer must stay inside it
		panic("reclaim: a node must be at least two bytes long")
	}
	d := &Domain{scheme: s, config: Config{Batch: defaultBatch}}
	d.ledger = memory.Open[cell[T]](memory.Allocator{State: &d.reclaimer, Finish: d.finish, Leaks: s.Leaks || s.Collected})
	if d.ledger != nil {
		d.config.Batch, d.lent = 1, map[int]*Thread{}
	}
	d.reclaimer, d.depot.grow = s.New(d.config), newMagazine[T]
	return Pool[T]{d}
}

// New returns a zeroed node, which is the thread's own until it links it.
func (p Pool[T]) New(t *Thread) Ref[T] {
	t.require(t.domain == p.Domain, foreignThread)
	var c *cell[T]
	switch {
	case t.ledger != nil:
		c = (*cell[T])(t.ledger.New())
	case t.domain.scheme.Collected && unsafe.Alignof(c.value) > 1:
		return Ref[T]{p: unsafe.Pointer(new(T))}
	case t.domain.scheme.Collected: // a T alone might have an odd address, which is a mark
		c = new(cell[T])
	default:
		c = (*cell[T])(unsafe.Pointer(t.take()))
		*c = cell[T]{}
	}
	if t.stamper != nil {
		t.stamper.Stamp(&c.Node)
	}
	return Ref[T]{p: c.Node.value()}
}

// Retire gives the scheme a node to which the structure no longer leads. Exactly one thread must
// do so, usually the one that took it out.
func (p Pool[T]) Retire(t *Thread, r Ref[T]) {
	t.require(t.domain == p.Domain, foreignThread)
	t.retire(unmarked(r.p))
}

// Discard frees at once a node that no other thread can have, such as one that was never linked.
func (p Pool[T]) Discard(t *Thread, r Ref[T]) {
	t.require(t.domain == p.Domain, foreignThread)
	t.require(!r.IsNil(), "Discard of a nil Ref")
	if t.ledger != nil {
		t.ledger.Discard(r.p)
	} else if !t.domain.scheme.Collected {
		t.recycle(Target{r.p}.Node())
	}
}

const foreignThread = "the thread has joined another pool's domain"

// A magazine is a list of free nodes. A thread has two, as in Bonwick's allocator, so that it
// goes to the depot at most once in magazineSize calls, however it mixes them.
type magazine struct {
	first *Node
	size  int
}

const magazineSize = 256

func (t *Thread) take() *Node {
	if t.spare.size == 0 {
		if t.spare, t.reserve = t.reserve, t.spare; t.spare.size == 0 {
			t.spare = t.domain.depot.get()
		}
	}
	n := t.spare.first
	t.spare = magazine{n.Next, t.spare.size - 1}
	return n
}

func (t *Thread) recycle(n *Node) {
	if t.spare.size == magazineSize {
		t.domain.depot.put(&t.reserve)
		t.spare, t.reserve = t.reserve, t.spare
	}
	n.Next = t.spare.first
	t.spare = magazine{n, t.spare.size + 1}
}

// A depot passes free nodes from threads that free more than they take to those that do not.
type depot struct {
	grow func() magazine

	mu        sync.Mutex
	magazines []magazine
	slabs     []*Node // without these, Go's collector would take what a scheme leaks
}

func (d *depot) get() magazine {
	d.mu.Lock()
	defer d.mu.Unlock()
	if last := len(d.magazines) - 1; last >= 0 {
		m := d.magazines[last]
		d.magazines = d.magazines[:last]
		return m
	}
	m := d.grow()
	d.slabs = append(d.slabs, m.first)
	return m
}

// put empties m.
func (d *depot) put(m *magazine) {
	if m.size > 0 {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.magazines, *m = append(d.magazines, *m), magazine{}
	}
}

func newMagazine[T any]() magazine {
	slab := make([]cell[T], magazineSize)
	for i := range slab[1:] {
		slab[i].Next = &slab[i+1].Node
	}
	return magazine{&slab[0].Node, len(slab)}
}
