package reclaim

import (
	"fmt"
	"unsafe"

	"github.com/linpoint/linpoint/harness/memory"
)

// A Thread is one goroutine's membership of a [Domain]. One goroutine uses it at a time.
type Thread struct {
	_      [cacheLine]byte
	ledger *memory.Ledger // nil unless the domain is checked
	inside bool           // kept only in a checked domain
	domain *Domain

	guard     Guard
	protector Protector // nil if Protect is only a load
	stamper   Stamper

	spare, reserve    magazine
	unreclaimed, peak int
	_                 [cacheLine]byte
}

// cacheLine is two of the usual lines, since processors fetch them in pairs.
const cacheLine = 128

// Enter begins a section, within which t may protect nodes. Sections do not nest.
func (t *Thread) Enter() {
	if t.ledger != nil {
		t.require(!t.inside, "Enter inside a section")
		t.inside = true
		t.ledger.Forget()
	}
	t.guard.Enter()
}

// Exit ends the section, and all of t's protection.
func (t *Thread) Exit() {
	if t.ledger != nil {
		t.require(t.inside, "Exit outside a section")
		t.inside = false
	}
	t.guard.Exit()
}

// Leave ends t, which must be in no section. What it has retired passes to the other threads.
//
// A goroutine should leave before it goes idle, since under some schemes a thread that has
// joined holds up reclamation even between sections.
func (t *Thread) Leave() {
	t.require(t.guard != nil, "Leave of a thread that has left")
	t.require(!t.inside, "Leave inside a section")
	t.guard.Leave()
	t.guard, t.protector, t.stamper = nil, nil, nil
	t.domain.part(t)
}

// Unreclaimed returns how many more nodes t has retired than freed, and the most that this has
// been since it was last asked. One thread may free another's nodes, so only the sum over all
// threads is the domain's garbage.
func (t *Thread) Unreclaimed() (now, peak int) {
	now, peak = t.unreclaimed, t.peak
	t.peak = now
	return now, peak
}

func (t *Thread) require(ok bool, misuse string) {
	if !ok {
		panic("reclaim: " + misuse)
	}
}

//go:noinline
func (t *Thread) touch(p unsafe.Pointer) {
	t.require(p != nil && uintptr(p)&1 == 0, "Get of a nil or marked Ref")
	t.ledger.Touch(p)
}

//go:noinline
func (t *Thread) load(link *unsafe.Pointer) unsafe.Pointer { return t.ledger.Load(link) }

// checking is the Protector of a thread in a checked domain, whether or not its guard is one.
type checking struct{ Guard }

func (c checking) Protect(slot int, from Source) Target {
	from.thread.require(from.thread.inside, "Protect outside a section")
	if slot < 0 || slot >= Slots {
		panic(fmt.Sprintf("reclaim: there is no slot %d; they are 0 to %d", slot, Slots-1))
	}
	if p, ok := c.Guard.(Protector); ok {
		return p.Protect(slot, from)
	}
	return from.Load()
}

func (t *Thread) retire(p unsafe.Pointer) {
	t.require(p != nil, "Retire of a nil Ref")
	if t.ledger != nil && !t.ledger.Retire(p) {
		return
	}
	t.unreclaimed++
	t.peak = max(t.peak, t.unreclaimed)
	if !t.domain.scheme.Collected {
		t.guard.Retire(Target{p}.Node())
	}
}

// free is what a guard is given.
func (t *Thread) free(n *Node) {
	if t.unreclaimed--; t.ledger != nil {
		t.require(n != nil, "the scheme freed a nil Node")
		t.require(n != &t.domain.poison, "the scheme followed the Next of a node that it had freed; read Next before calling free")
		n.Next = &t.domain.poison
		t.ledger.Free(unsafe.Pointer(n))
		return
	}
	t.recycle(n)
}
