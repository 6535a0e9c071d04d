package heap

import (
	"bytes"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/models"
)

// Root is the cell of the subject. Its i'th field is cell i+1.
const Root = 0

// None is the parent of a cell that is no part.
const None = -1

// A Cell is a piece of the heap.
type Cell struct {
	Layout *Layout
	Parent int
	Node   *ledger.Node // if it is one

	addr   unsafe.Pointer // keeps the cell alive, so that its address is not used again
	fields []Term
	ghost  []Term   // the content of a cell that is in no memory
	bytes  []byte   // as they were when the fields were read
	arrays []extent // the backing arrays of its slices
	items  []byte   // and their bytes, as they were
}

type extent struct {
	start unsafe.Pointer
	size  uintptr
}

func (e extent) holds(p unsafe.Pointer) bool { return uintptr(p)-uintptr(e.start) < e.size }

// A Change gives the new content of a cell.
type Change struct {
	Cell   int
	Fields []Term
}

// A Reader follows every cell that it has ever seen, reachable or not, through
// one execution. All threads must be stopped while it reads.
type Reader struct {
	pooled
	Cells []Cell
	// Members, if set, is given the names of the fields of each struct that is read by value.
	Members   map[string]bool
	scheduler *sched.Scheduler
	ids       map[identity]int
	copies    []byte
	terms     []Term // the fields of every change
}

type identity struct {
	addr   unsafe.Pointer
	layout *Layout
}

// Start forgets the last execution, and takes the struct at root as the subject.
func (r *Reader) Start(root reflect.Value, scheduler *sched.Scheduler) {
	if r.ids == nil {
		r.ids, r.terms = map[identity]int{}, []Term{} // nil fields are those of a cell that is unread
	}
	clear(r.ids)
	r.Nodes, r.Threads, r.states = r.Nodes[:0], r.Threads[:0], 0
	r.Cells, r.scheduler, r.copies, r.terms = r.Cells[:0], scheduler, r.copies[:0], r.terms[:0]
	r.cell(root.UnsafePointer(), LayoutOf(root.Type().Elem()), None)
	for _, p := range r.Cells[Root].Layout.places {
		r.cell(unsafe.Add(root.UnsafePointer(), p.offset), LayoutOf(p.typ), Root)
	}
}

// cell returns the number of the cell at addr, noting it if it is new.
func (r *Reader) cell(addr unsafe.Pointer, layout *Layout, parent int) int {
	id, known := r.ids[identity{addr, layout}]
	if !known {
		id = len(r.Cells)
		r.ids[identity{addr, layout}], r.Cells = id, append(r.Cells, Cell{Layout: layout, Parent: None, addr: addr})
		for _, p := range layout.embedded {
			r.ids[identity{unsafe.Add(addr, p.offset), p.target()}] = id
		}
	}
	if r.Cells[id].Parent == None && id != Root && parent != None && !r.Within(parent, id) {
		r.Cells[id].Parent = parent
	}
	return id
}

// AddGhost adds a cell that is in no memory and never changes, and returns its number.
func (r *Reader) AddGhost(name string, content []Term) int {
	layout := &Layout{Name: name, Fields: make([]string, len(content)), class: ghost, direct: true}
	r.Cells = append(r.Cells, Cell{Layout: layout, Parent: None, ghost: content})
	return len(r.Cells) - 1
}

// A Mutex is a drop-in Mutex in the heap.
type Mutex struct {
	Cell, Field int
	Addr        unsafe.Pointer
}

// Mutexes returns the mutexes among a cell's fields.
func (r *Reader) Mutexes(cell int) (found []Mutex) {
	c := &r.Cells[cell]
	for i, p := range c.Layout.places {
		if p.typ != mutexType {
			continue
		}
		m := Mutex{cell, i, unsafe.Add(c.addr, p.offset)}
		if cell == Root {
			m.Cell, m.Field = i+1, 0
		}
		found = append(found, m)
	}
	return found
}

// IsField reports whether a cell that is no struct is also a field of one, other than the subject.
func (r *Reader) IsField(cell int) bool {
	return !r.Cells[cell].Layout.IsStruct() && slices.ContainsFunc(r.Cells[Root+1:], func(c Cell) bool {
		return c.Layout.IsStruct() && extent{c.addr, c.Layout.size}.holds(r.Cells[cell].addr)
	})
}

// Within reports whether a cell is whole, or one of whole's parts at any depth.
func (r *Reader) Within(cell, whole int) bool {
	for ; cell != None && cell != whole; cell = r.Cells[cell].Parent {
	}
	return cell != None
}

// Scan appends to changes each cell that is new or has changed since the last
// scan. It gives up, and reports false, once there are more than limit cells.
func (r *Reader) Scan(changes []Change, limit int) ([]Change, bool) {
	r.meetNodes()
	for id := 0; id < len(r.Cells); id++ {
		if len(r.Cells) > limit {
			return changes, false
		}
		if c := &r.Cells[id]; c.fields == nil || id != Root && (!c.Layout.direct || !bytes.Equal(c.bytes, c.memory()) || !c.sameItems()) {
			changes = r.reread(id, changes)
		}
	}
	return changes, true
}

func (c *Cell) memory() []byte { return unsafe.Slice((*byte)(c.addr), c.Layout.size) }

func (e extent) memory() []byte { return unsafe.Slice((*byte)(e.start), e.size) }

func (c *Cell) sameItems() (same bool) {
	rest := c.items
	for _, array := range c.arrays {
		if rest, same = bytes.CutPrefix(rest, array.memory()); !same {
			return false
		}
	}
	return true
}

// reread appends a cell to changes if it is new or has changed.
func (r *Reader) reread(id int, changes []Change) []Change {
	addr, start := r.Cells[id].addr, len(r.terms)
	r.Cells[id].arrays, r.terms = r.Cells[id].arrays[:0], append(r.terms, r.Cells[id].ghost...)
	places := r.Cells[id].Layout.places
	for i := range places {
		p := &places[i]
		switch at := unsafe.Add(addr, p.offset); {
		case id == Root:
			r.terms = append(r.terms, RefTerm(i+1))
		case p.form == word:
			r.terms = append(r.terms, IntTerm(*(*int64)(at)))
		case p.form == link:
			r.terms = append(r.terms, r.pointerTo(*(*unsafe.Pointer)(at), p.target()))
		case p.form == part:
			r.terms = append(r.terms, RefTerm(r.cell(at, p.target(), id)))
		case p.form == locking:
			r.terms = append(r.terms, r.lockAt(at))
		case p.form == ghostOp:
			r.terms = append(r.terms, Term{Kind: Op, N: int64(*(*int32)(at)) - 1})
		default:
			r.terms = append(r.terms, r.read(reflect.NewAt(p.typ, at).Elem(), id, 0))
		}
	}
	c, fields := &r.Cells[id], slices.Clip(r.terms[start:])
	if c.fields == nil {
		r.copies = append(r.copies, c.memory()...)
		c.bytes = r.copies[len(r.copies)-len(c.memory()):]
	}
	c.items = c.items[:0]
	for i := 0; c.Layout.direct && i < len(c.arrays); i++ {
		c.items = append(c.items, c.arrays[i].memory()...)
	}
	if copy(c.bytes, c.memory()); c.fields != nil && slices.EqualFunc(c.fields, fields, Term.Equal) {
		r.terms = r.terms[:start]
		return changes
	}
	c.fields = fields
	return append(changes, Change{id, fields})
}

// Reachable reports whether the subject leads to a cell.
func (r *Reader) Reachable(cell int) bool {
	seen := make([]bool, len(r.Cells))
	var leads func(Term) bool
	leads = func(t Term) bool {
		if t.Kind != Ref || seen[t.N] {
			return slices.ContainsFunc(t.Items(), leads)
		}
		seen[t.N] = true
		return int(t.N) == cell || slices.ContainsFunc(r.Cells[t.N].fields, leads)
	}
	return leads(RefTerm(Root))
}

// FieldAt returns the field of a cell that holds addr, or None if a slice's array does.
func (r *Reader) FieldAt(cell int, addr unsafe.Pointer) int {
	c := &r.Cells[cell]
	return slices.IndexFunc(c.Layout.places, func(p place) bool { return extent{unsafe.Add(c.addr, p.offset), p.typ.Size()}.holds(addr) })
}

// Hides reports whether addr is in no cell, or in a field that cannot be looked into.
func (r *Reader) Hides(addr unsafe.Pointer) bool {
	id := r.Locate(addr)
	if id == None {
		return true
	}
	i := r.FieldAt(id, addr)
	return i != None && i < len(r.Cells[id].fields) && r.Cells[id].fields[i].Kind == Opaque
}

// Locate returns the smallest cell that holds addr, or None.
func (r *Reader) Locate(addr unsafe.Pointer) int {
	found, smallest := None, ^uintptr(0)
	consider := func(id int, e extent) {
		if e.holds(addr) && e.size <= smallest {
			found, smallest = id, e.size
		}
	}
	for id := range r.Cells {
		c := &r.Cells[id]
		consider(id, extent{c.addr, c.Layout.size})
		for _, array := range c.arrays {
			if found == None {
				consider(id, array)
			}
		}
	}
	return found
}

// Read returns the term for a value that is in no cell, such as a local variable.
func (r *Reader) Read(v reflect.Value) Term {
	r.meetNodes()
	return r.read(v, None, 0)
}

// read returns the term for v, which is stored in the cell holder.
func (r *Reader) read(v reflect.Value, holder, depth int) Term {
	const deepest = 32 // a map or a slice can hold itself
	if !v.IsValid() {
		return Term{}
	}
	if depth > deepest {
		return Term{Kind: Opaque}
	}
	t := v.Type()
	switch t.Kind() {
	case reflect.Struct:
		return r.readStruct(v, holder, depth+1)
	case reflect.Pointer:
		return r.pointerTo(v.UnsafePointer(), LayoutOf(t.Elem()))
	case reflect.Interface:
		return r.read(v.Elem(), holder, depth+1)
	case reflect.UnsafePointer, reflect.Func, reflect.Chan:
		return r.untyped(v.UnsafePointer())
	case reflect.Slice, reflect.Array:
		if t.Kind() == reflect.Slice && holder != None {
			r.Cells[holder].arrays = append(r.Cells[holder].arrays, extent{v.UnsafePointer(), uintptr(v.Len()) * t.Elem().Size()})
		}
		if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8 {
			break
		}
		items := make([]Term, v.Len())
		for i := range items {
			items[i] = r.read(v.Index(i), holder, depth+1)
		}
		return ListTerm(items)
	case reflect.Map:
		var pairs []Term
		for key, value := range v.Seq2() {
			pairs = append(pairs, ListTerm([]Term{r.read(key, holder, depth+1), r.read(value, holder, depth+1)}))
		}
		slices.SortFunc(pairs, Compare)
		return ListTerm(pairs)
	case reflect.Int, reflect.Int32, reflect.Int64:
		return IntTerm(v.Int())
	}
	return FromValue(models.Of(v))
}

func (r *Reader) readStruct(v reflect.Value, holder, depth int) Term {
	t := v.Type()
	layout := LayoutOf(t)
	switch class := layout.class; {
	case class == pointer:
		return r.pointerTo(v.Field(t.NumField()-1).UnsafePointer(), LayoutOf(t.Field(0).Type.Elem().Elem()))
	case class == wrapper:
		return r.read(v.Field(t.NumField()-1), holder, depth)
	case class == reference:
		return r.reference(v.Field(t.NumField() - 1).UnsafePointer())
	case class == flag:
		return BoolTerm(v.Field(t.NumField()-1).Uint() != 0)
	case class == once:
		return r.read(v.Field(0), holder, depth)
	case class == syncMap && v.CanAddr():
		entries := map[any]any{}
		for key, value := range (*sync.Map)(unsafe.Pointer(v.UnsafeAddr())).Range { // the drop-in has nothing else
			entries[key] = value
		}
		return r.read(reflect.ValueOf(entries), holder, depth)
	case class == operation:
		return Term{Kind: Op, N: v.Field(0).Int() - 1}
	case class == guess:
		mark := (*sched.Mark)(v.Field(0).UnsafePointer())
		return Term{Kind: Guess, N: int64(v.Field(0).Pointer()), more: &more{confirmed: func() bool { return mark != nil && mark.Confirmed.Load() }}}
	case class == lock && v.CanAddr():
		return r.lockAt(unsafe.Pointer(v.UnsafeAddr()))
	case class != structure:
		return Term{Kind: Opaque}
	case v.CanAddr():
		return RefTerm(r.cell(unsafe.Pointer(v.UnsafeAddr()), layout, holder))
	}
	members := map[string]Term{}
	for field, value := range v.Fields() {
		members[field.Name] = r.read(value, holder, depth)
		if r.Members != nil {
			r.Members[field.Name] = true
		}
	}
	return recordTerm(members)
}

func (r *Reader) lockAt(addr unsafe.Pointer) Term {
	state := r.scheduler.Lock(addr)
	if state.Held {
		return ThreadTerm(state.Holder)
	}
	return IntTerm(-int64(state.Readers))
}

// ThreadTerm returns the number by which annotations know a thread. It is never
// 0, which is what a free lock reads as; the main thread is 100.
func ThreadTerm(id int) Term {
	const mainThread = 100
	if id == 0 {
		return IntTerm(mainThread)
	}
	return IntTerm(int64(id))
}

func (r *Reader) pointerTo(addr unsafe.Pointer, layout *Layout) Term {
	if addr == nil || layout.class == closed || layout.size == 0 {
		return r.untyped(addr)
	}
	return RefTerm(r.cell(addr, layout, None))
}

// untyped returns the term for a pointer that does not say what it points to.
func (r *Reader) untyped(addr unsafe.Pointer) Term {
	if addr == nil {
		return Term{}
	}
	if node, ok := r.nodeAt(addr); ok {
		return node
	}
	return Term{Kind: Opaque, N: int64(uintptr(addr))}
}

// Fields returns the content of a cell at the last scan.
func (r *Reader) Fields(cell int) []Term { return r.Cells[cell].fields }
