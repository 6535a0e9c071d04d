package ledger

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// FindLeaks looks for nodes that are neither free nor in the subject, and for free ones that have
// been written. It follows Finish.
func (b *Book) FindLeaks(subject reflect.Value) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, n := range b.nodes {
		b.inspect(n)
	}
	if len(b.faults) > 0 {
		return
	}
	b.leak(neverFreed, func(n *Node) bool { return n.state == retired && !n.ledger.leaks })

	// Links are the usual way to a node, and quick to follow. The subject is searched only if
	// some node is left over.
	s := &search{Book: b, reached: make([]bool, len(b.nodes))}
	lost := func(n *Node) bool { return n.state == allocated && !s.reached[n.number] && !s.blind }
	for _, l := range b.ledgers {
		for root := range l.roots {
			s.reach(*root)
		}
	}
	if s.drain(); slices.ContainsFunc(b.nodes, lost) {
		s.pending = append(s.pending, subject)
		s.drain()
		b.leak(neverRetired, lost)
	}
}

func (b *Book) leak(c cause, leaked func(*Node) bool) {
	first := len(b.faults)
	for _, n := range b.nodes {
		if !leaked(n) {
			continue
		}
		if len(b.faults) > first {
			b.faults[first].others++
		} else {
			b.faults = append(b.faults, fault{cause: c, node: n, event: event{op: closingOp}, story: n.since(n.life)})
		}
	}
}

// A search finds the nodes that some values lead to, by any kind of pointer.
type search struct {
	*Book
	reached []bool
	pending []reflect.Value
	visited map[visit]bool
	// blind says that there is something that may hold nodes and cannot be looked into.
	blind bool
}

type visit struct {
	addr   unsafe.Pointer
	typ    reflect.Type
	length int
}

// reach reports whether p points into a node.
func (s *search) reach(p unsafe.Pointer) bool {
	n := s.Find(p)
	if n != nil && n.state == allocated && !s.reached[n.number] {
		s.reached[n.number], s.pending = true, append(s.pending, n.Pointer().Elem())
	}
	return n != nil
}

func (s *search) drain() {
	for last := len(s.pending) - 1; last >= 0; last = len(s.pending) - 1 {
		v := s.pending[last]
		s.pending = s.pending[:last]
		s.look(v)
	}
}

func (s *search) isNew(v reflect.Value, length int) bool {
	key := visit{v.UnsafePointer(), v.Type(), length}
	if key.addr == nil || s.visited[key] {
		return false
	}
	if s.visited == nil {
		s.visited = map[visit]bool{}
	}
	s.visited[key] = true
	return true
}

func (s *search) look(v reflect.Value) {
	switch v.Kind() {
	case reflect.UnsafePointer:
		s.reach(v.UnsafePointer())
	case reflect.Pointer:
		if !v.IsNil() && !s.reach(v.UnsafePointer()) && !s.isLedger(v) && s.isNew(v, 0) {
			s.pending = append(s.pending, v.Elem())
		}
	case reflect.Interface:
		s.look(v.Elem())
	case reflect.Struct:
		s.lookInStruct(v)
	case reflect.Slice, reflect.Array:
		if k := v.Type().Elem().Kind(); k > reflect.Complex128 && (v.Kind() == reflect.Array || s.isNew(v, v.Len())) {
			for i := range v.Len() {
				s.look(v.Index(i))
			}
		}
	case reflect.Map:
		if s.isNew(v, 0) {
			for key, value := range v.Seq2() {
				s.pending = append(s.pending, key, value)
			}
		}
	case reflect.Chan:
		s.blind = s.blind || v.Len() > 0
	}
}

// isLedger reports whether p points to a ledger, which leads to every node.
func (s *search) isLedger(p reflect.Value) bool {
	return slices.ContainsFunc(s.ledgers, func(l *Ledger) bool { return p.UnsafePointer() == unsafe.Pointer(l) })
}

func (s *search) lookInStruct(v reflect.Value) {
	switch t := v.Type(); {
	case t == reflect.TypeFor[sync.Pool]():
		s.blind = true
	case t == reflect.TypeFor[sync.Map]() && v.CanAddr():
		for key, value := range (*sync.Map)(unsafe.Pointer(v.UnsafeAddr())).Range {
			s.pending = append(s.pending, reflect.ValueOf(key), reflect.ValueOf(value))
		}
	case strings.HasSuffix(t.PkgPath(), "/atomic") && strings.HasPrefix(t.Name(), "Pointer["):
		// Its first field gives the type, and its last the address.
		s.look(reflect.NewAt(t.Field(0).Type.Elem().Elem(), v.Field(v.NumField()-1).UnsafePointer()))
	default:
		for i := range v.NumField() {
			s.look(v.Field(i))
		}
	}
}
