package heap

import (
	"reflect"
	"strings"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/memory"
	"github.com/linpoint/linpoint/models"
)

// pooled is what a Reader knows of the subject's allocators.
type pooled struct {
	// Memory, if set, has their book. Each of its nodes is a cell, even while it is free, and so is
	// whatever the allocators have shown it.
	Memory *ledger.Shelf
	// Nodes and Threads point to those cells. They only grow during an execution.
	Nodes, Threads []Term
	states         int
}

// poolClass gives the classes of the types through which structures reach their nodes. A link
// reads as the node that it points to, and the rest is the allocator's own business.
func poolClass(t reflect.Type) (class, bool) {
	switch name := t.Name(); {
	case t == reflect.TypeFor[memory.Ledger]():
		return closed, true
	case t.PkgPath() != sched.PoolPath:
	case strings.HasPrefix(name, "Link[") || strings.HasPrefix(name, "Ref["):
		return reference, true
	case name == "Domain" || name == "Thread":
		return closed, true
	}
	return 0, false
}

// Book returns the book of the execution, or nil.
func (r *Reader) Book() *ledger.Book {
	if r.Memory == nil {
		return nil
	}
	return r.Memory.Book()
}

// meetNodes notes the cells that are new in the book.
func (r *Reader) meetNodes() {
	book := r.Book()
	if book == nil {
		return
	}
	for _, n := range book.Nodes()[len(r.Nodes):] {
		p := n.Pointer()
		id := r.cell(p.UnsafePointer(), LayoutOf(p.Type().Elem()), None)
		r.Cells[id].Node, r.Nodes = n, append(r.Nodes, RefTerm(id))
	}
	for _, state := range book.States()[r.states:] {
		r.read(reflect.ValueOf(state), None, 0)
		r.states++
	}
	for _, record := range book.Threads()[len(r.Threads):] {
		r.Threads = append(r.Threads, r.read(reflect.ValueOf(record), None, 0))
	}
}

// nodeAt returns the term for the node that holds an address, if one does.
func (r *Reader) nodeAt(addr unsafe.Pointer) (Term, bool) {
	if book := r.Book(); book != nil {
		if n := book.Find(addr); n != nil && n.Number() < len(r.Nodes) {
			return r.Nodes[n.Number()], true
		}
	}
	return Term{}, false
}

var markedTerm = FromValue(models.Of("marked"))

// reference returns the term for a pointer whose low bit is a mark.
func (r *Reader) reference(addr unsafe.Pointer) Term {
	if uintptr(addr)&1 == 0 {
		return r.untyped(addr)
	}
	node, _ := r.nodeAt(addr)
	return ListTerm([]Term{markedTerm, node})
}

// InNode reports whether a cell is a node, or a part of one.
func (r *Reader) InNode(cell int) bool {
	for ; cell != None && r.Cells[cell].Node == nil; cell = r.Cells[cell].Parent {
	}
	return cell != None
}

// IsPoison reports whether a term is what a pool leaves in the Next of a free node: a header that
// belongs to no node.
func (r *Reader) IsPoison(t Term) bool {
	if t.Kind != Ref {
		return false
	}
	typ := r.Cells[t.N].Layout.typ
	return typ.Name() == "Node" && typ.PkgPath() == sched.PoolPath && !r.InNode(int(t.N))
}
