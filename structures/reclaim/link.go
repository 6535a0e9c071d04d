package reclaim

import (
	"sync/atomic"
	"unsafe"
)

// A Ref points to a node or to none, and has a mark, which a structure can use to say that the
// node that holds it is being removed. The zero Ref is nil and unmarked. Refs can be compared.
type Ref[T any] struct {
	_ [0]*T
	// The mark is the low bit. The collector allows that, since it still points into the node.
	p unsafe.Pointer
}

// markedNil stands in for address 1, which the collector does not allow.
var markedNil = unsafe.Add(unsafe.Pointer(new(uint64)), 1)

func unmarked(p unsafe.Pointer) unsafe.Pointer {
	switch {
	case uintptr(p)&1 == 0:
		return p
	case p == markedNil:
		return nil
	}
	return unsafe.Add(p, -1)
}

// IsNil reports whether r points to no node.
func (r Ref[T]) IsNil() bool { return r.p == nil || r.p == markedNil }

// IsMarked reports whether r has its mark.
func (r Ref[T]) IsMarked() bool { return uintptr(r.p)&1 != 0 }

// Marked returns r with its mark.
func (r Ref[T]) Marked() Ref[T] {
	if r.IsNil() {
		return Ref[T]{p: markedNil}
	}
	return Ref[T]{p: unsafe.Add(unmarked(r.p), 1)}
}

// Unmarked returns r without its mark.
func (r Ref[T]) Unmarked() Ref[T] { return Ref[T]{p: unmarked(r.p)} }

// Get returns the node, which must be protected or the thread's own. R must be neither nil nor
// marked. The memory judge sees this call and not what is done with its result, so call it
// again for a later use.
func (r Ref[T]) Get(t *Thread) *T {
	if t.ledger != nil {
		t.touch(r.p)
	}
	return (*T)(r.p)
}

// A Link is an atomic [Ref], in a node or in the structure itself. The zero Link is nil.
type Link[T any] struct {
	_ [0]*T
	_ noCopy
	p unsafe.Pointer
}

// noCopy makes go vet report copies.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Load reads l. The result can be compared and stored, but its node is not protected.
func (l *Link[T]) Load(t *Thread) Ref[T] {
	return Ref[T]{p: either(t.ledger != nil, (*Thread).load, t, &l.p)}
}

// Protect reads l inside a section. If the structure led to the node at that moment, it is kept
// until Exit or the next use of the slot, which is from 0 to [Slots]-1.
//
// If l is in a node that may have been removed, the caller must check that it had not been
// before it looks into the result.
func (l *Link[T]) Protect(t *Thread, slot int) Ref[T] {
	return Ref[T]{p: eitherInSlot(protect, t, &l.p, slot)}
}

func protect(t *Thread, link *unsafe.Pointer, slot int) unsafe.Pointer {
	return t.protector.Protect(slot, Source{link, t}).p
}

// These two are given the slow path because the inliner charges little for calling a parameter.
// So under a scheme that protects whole sections, to follow a link is a branch and a load.

func either(slow bool, load func(*Thread, *unsafe.Pointer) unsafe.Pointer, t *Thread, link *unsafe.Pointer) unsafe.Pointer {
	if slow {
		return load(t, link)
	}
	return atomic.LoadPointer(link)
}

func eitherInSlot(protect func(*Thread, *unsafe.Pointer, int) unsafe.Pointer, t *Thread, link *unsafe.Pointer, slot int) unsafe.Pointer {
	if t.protector != nil {
		return protect(t, link, slot)
	}
	return atomic.LoadPointer(link)
}

// Holds reports whether l still holds r. To validate a node, use this and not Load, after which
// the memory judge takes the caller to have started afresh and may overlook an ABA.
func (l *Link[T]) Holds(t *Thread, r Ref[T]) bool {
	if t.ledger != nil {
		return t.ledger.Holds(&l.p, r.p)
	}
	return atomic.LoadPointer(&l.p) == r.p
}

// Store writes l.
func (l *Link[T]) Store(t *Thread, r Ref[T]) {
	if t.ledger != nil {
		t.ledger.Store(&l.p, r.p)
		return
	}
	atomic.StorePointer(&l.p, r.p)
}

// Set writes a link in a node that is the thread's own. It is a plain write, and so cheaper
// than Store.
func (l *Link[T]) Set(t *Thread, r Ref[T]) {
	if t.ledger != nil {
		t.ledger.Store(&l.p, r.p)
		return
	}
	l.p = r.p
}

// CompareAndSwap writes l if it holds old.
func (l *Link[T]) CompareAndSwap(t *Thread, old, next Ref[T]) (swapped bool) {
	if t.ledger != nil {
		return t.ledger.CompareAndSwap(&l.p, old.p, next.p)
	}
	return atomic.CompareAndSwapPointer(&l.p, old.p, next.p)
}
