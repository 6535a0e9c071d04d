package heap

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	dropin "github.com/linpoint/linpoint/harness/sync"
)

// A class says how values of a type are read.
type class uint8

const (
	byKind    class = iota
	structure       // a struct that is a cell
	wrapper         // an atomic, which reads as the value in its field "v"
	pointer         // an atomic pointer, whose first field gives its type
	flag            // an atomic boolean
	lock
	once
	syncMap
	operation
	guess
	reference // a link to a node, which may be marked
	ghost     // the layout of a cell that is in no memory
	closed    // belongs to the runtime, or changes behind the scheduler's back
)

var (
	atomicPath = reflect.TypeFor[atomic.Bool]().PkgPath()
	syncPath   = reflect.TypeFor[dropin.Mutex]().PkgPath()
	mutexType  = reflect.TypeFor[dropin.Mutex]()
	closedPath = []string{"sync", "time", "os", "testing", "context", "runtime", "reflect", "log", "net", "internal", "unique", "weak"}
)

func classOf(t reflect.Type) class {
	if t.Kind() != reflect.Struct {
		return byKind
	}
	if class, ok := poolClass(t); ok {
		return class
	}
	pkg := t.PkgPath()
	first, _, _ := strings.Cut(pkg, "/")
	isAtomic := pkg == atomicPath || pkg == "sync/atomic"
	switch {
	case isAtomic && strings.HasPrefix(t.Name(), "Pointer["):
		return pointer
	case t == reflect.TypeFor[atomic.Bool]().Field(0).Type:
		return flag
	case isAtomic && t.NumField() > 0:
		return wrapper
	case t == mutexType || t == reflect.TypeFor[dropin.RWMutex]():
		return lock
	case t == reflect.TypeFor[dropin.Once]():
		return once
	case t == reflect.TypeFor[dropin.Map]():
		return syncMap
	case t == reflect.TypeFor[lin.Op]():
		return operation
	case t == reflect.TypeFor[lin.Guess]():
		return guess
	case t.Size() == 0 || pkg == syncPath || slices.Contains(closedPath, first):
		return closed
	}
	return structure
}

// A Layout says how the cells of one type are read.
type Layout struct {
	Name string
	// Fields names the fields, with those of embedded structs among them. A cell
	// that is no struct has one field, named "".
	Fields []string

	// Wrapped lists the fields that are embedded pointers or interfaces.
	Wrapped []int

	typ      reflect.Type
	size     uintptr
	class    class
	places   []place // of the fields
	embedded []place
	// direct says that the cell's terms cannot change unless its bytes do, or those of its slices.
	direct bool
}

// A form says how a field is read. All but the first need no reflection.
type form uint8

const (
	general form = iota
	word         // a 64-bit integer
	link         // a pointer
	part         // a struct that is a cell
	locking      // a drop-in lock
	ghostOp      // a lin.Op
)

type place struct {
	offset uintptr
	typ    reflect.Type
	form   form
	// target gives the layout of a part, or of what a link points to. It is lazy because types
	// can be recursive.
	target func() *Layout
}

func placeOf(offset uintptr, t reflect.Type) place {
	p := place{offset: offset, typ: t}
	lazily := func(t reflect.Type) func() *Layout { return sync.OnceValue(func() *Layout { return LayoutOf(t) }) }
	for classOf(t) == wrapper && t.Field(t.NumField()-1).Offset == 0 {
		t = t.Field(t.NumField() - 1).Type
	}
	switch k, class := t.Kind(), classOf(t); {
	case k == reflect.Pointer:
		p.form, p.target = link, lazily(t.Elem())
	case class == pointer && t.Size() == unsafe.Sizeof(offset):
		p.form, p.target = link, lazily(t.Field(0).Type.Elem().Elem())
	case class == structure:
		p.form, p.target = part, lazily(t)
	case class == lock:
		p.form = locking
	case class == operation:
		p.form = ghostOp
	case (k == reflect.Int || k == reflect.Int64) && t.Size() == 8:
		p.form = word
	}
	return p
}

var layouts sync.Map // reflect.Type to *Layout

// LayoutOf returns the layout of t.
func LayoutOf(t reflect.Type) *Layout {
	if l, ok := layouts.Load(t); ok {
		return l.(*Layout)
	}
	l := &Layout{typ: t, size: t.Size(), class: classOf(t)}
	if l.Name, _, _ = strings.Cut(t.Name(), "["); l.Name == "" {
		l.Name = "cell"
	}
	if l.class == structure {
		l.addFields(placeOf(0, t))
	} else {
		l.Fields, l.places = []string{""}, []place{placeOf(0, t)}
	}
	l.direct = !slices.ContainsFunc(l.places, func(p place) bool {
		return !isDirect(p.typ) && (p.typ.Kind() != reflect.Slice || !isDirect(p.typ.Elem()))
	})
	stored, _ := layouts.LoadOrStore(t, l)
	return stored.(*Layout)
}

// addFields lists a struct's own fields first, so that they shadow promoted ones.
func (l *Layout) addFields(at place) {
	var embedded []place
	for field := range at.typ.Fields() {
		p := placeOf(at.offset+field.Offset, field.Type)
		if field.Anonymous && classOf(field.Type) == structure {
			embedded = append(embedded, p)
		} else if field.Name != "_" && field.Type.Size() > 0 {
			if k := field.Type.Kind(); field.Anonymous && (k == reflect.Pointer || k == reflect.Interface) {
				l.Wrapped = append(l.Wrapped, len(l.Fields))
			}
			l.Fields, l.places = append(l.Fields, field.Name), append(l.places, p)
		}
	}
	for _, p := range embedded {
		l.embedded = append(l.embedded, p)
		l.addFields(p)
	}
}

// IsStruct reports whether the cells have named fields.
func (l *Layout) IsStruct() bool { return l.class == structure }

// IsGhost reports whether the cell was made by [Reader.AddGhost].
func (l *Layout) IsGhost() bool { return l.class == ghost }

func isDirect(t reflect.Type) bool {
	switch k := t.Kind(); {
	case classOf(t) == wrapper:
		return isDirect(t.Field(t.NumField() - 1).Type)
	case k == reflect.Array:
		return isDirect(t.Elem())
	default:
		return classOf(t) != syncMap && k != reflect.Slice && k != reflect.Map && k != reflect.Interface
	}
}

// FieldNames adds to names the fields of every type that a t can lead to. It
// reports whether those are all the types that its heap can hold.
func FieldNames(t reflect.Type, names map[string]bool) (complete bool) {
	complete = true
	seen := map[reflect.Type]bool{}
	var visit func(reflect.Type)
	visit = func(t reflect.Type) {
		if seen[t] {
			return
		}
		seen[t] = true
		switch l, k := LayoutOf(t), t.Kind(); {
		case l.class == structure:
			for i, p := range l.places {
				names[l.Fields[i]] = true
				visit(p.typ)
			}
		case l.class == pointer:
			visit(t.Field(0).Type)
		case l.class == wrapper:
			visit(t.Field(t.NumField() - 1).Type)
		case l.class == syncMap || l.class == reference || k == reflect.Interface || k == reflect.UnsafePointer:
			complete = false
		case k == reflect.Map:
			visit(t.Key())
			visit(t.Elem())
		case k == reflect.Pointer || k == reflect.Slice || k == reflect.Array:
			visit(t.Elem())
		}
	}
	visit(t)
	return complete
}
