// Package memory puts an allocator under the harness's memory judge, which finds use after
// free, ABA, double frees and leaks.
//
// It is for the author of an allocator. A structure or a reclamation scheme that is built on
// package structures/reclaim is judged already, and has no need of it.
//
// Wherever a method takes a pointer to a node, any address within the node will do, so a
// pointer may carry a mark in its low bit. A link is a word that holds such a pointer, or nil.
package memory

import (
	"reflect"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/ledger"
)

// An Allocator describes the user of a [Ledger].
type Allocator struct {
	// State, if set, points to what the allocator's threads share, so that traces and annotations
	// can see it though the subject does not lead to it.
	State any
	// Finish, if set, is called after each scenario, and must free all that has been retired.
	Finish func()
	// Leaks says that retired nodes are never freed, on purpose, and that no node is reused.
	Leaks bool
}

// A Ledger hands out nodes and follows the life of each: allocated, retired, freed, and
// allocated again as soon as can be. A fault fails the execution in which it happens.
type Ledger ledger.Ledger

// Open returns a ledger of nodes of type T, which must not be empty, if the harness is making or
// running an instance of a subject on the calling goroutine. Otherwise it returns nil, and the
// allocator is on its own.
func Open[T any](a Allocator) *Ledger {
	return (*Ledger)(ledger.Open(reflect.TypeFor[T](), a.State, a.Finish, a.Leaks))
}

func (l *Ledger) inner() *ledger.Ledger { return (*ledger.Ledger)(l) }

// New returns a pointer to a zeroed node: the latest to be freed, if any is free.
func (l *Ledger) New() unsafe.Pointer { return l.inner().New() }

// Touch says that the caller is about to read or write a node. It is a fault if the node is
// free, or has been since the caller loaded the pointer.
func (l *Ledger) Touch(node unsafe.Pointer) { l.inner().Touch(node) }

// Retire says that a node has been taken out of the structure. To do so twice is a fault, for
// which it returns false.
func (l *Ledger) Retire(node unsafe.Pointer) (ok bool) { return l.inner().Retire(node) }

// Free takes back a node that has been retired.
func (l *Ledger) Free(node unsafe.Pointer) { l.inner().Free(node, true) }

// Discard takes back a node that has not been retired, because no other thread can have it.
func (l *Ledger) Discard(node unsafe.Pointer) { l.inner().Free(node, false) }

// Load reads a link atomically. Like the other accesses to links, it touches the node that
// holds the link, if one does.
func (l *Ledger) Load(link *unsafe.Pointer) unsafe.Pointer { return l.inner().Load(link) }

// Holds reports whether a link still holds a pointer that the caller has loaded.
func (l *Ledger) Holds(link *unsafe.Pointer, node unsafe.Pointer) bool {
	return l.inner().Holds(link, node)
}

// Store writes a link atomically.
func (l *Ledger) Store(link *unsafe.Pointer, node unsafe.Pointer) { l.inner().Store(link, node) }

// CompareAndSwap writes a link if it holds old. Success is a fault, ABA, if the caller has
// touched old since it loaded it, and old has been freed and reused since that.
func (l *Ledger) CompareAndSwap(link *unsafe.Pointer, old, next unsafe.Pointer) (swapped bool) {
	return l.inner().CompareAndSwap(link, old, next)
}

// Forget says that the caller has dropped the pointers that it has loaded. The end of an
// operation says the same.
func (l *Ledger) Forget() { l.inner().Forget() }

// Join gives a pointer to the record of a thread, which annotations then find in threads().
func (l *Ledger) Join(record any) { l.inner().Join(record) }

// Caller returns the number of the scenario's thread that is calling, and whether it is in its
// last operation before it ends or waits for the others. It returns false outside an operation.
func (l *Ledger) Caller() (thread int, last, ok bool) { return l.inner().Caller() }
