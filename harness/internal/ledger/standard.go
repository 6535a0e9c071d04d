package ledger

import (
	"cmp"
	"reflect"
	"strings"
	"sync"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Standard describes a field of an allocator's state, or of a thread's record, whose type is from
// the standard sync or sync/atomic, or returns "". The scheduler does not see the steps of those,
// and since it does see the ledger's own, nothing else would show that they were missed.
func (b *Book) Standard() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, roots := range [][]any{b.shared, b.threads} {
		for _, root := range roots {
			if field := standardIn(reflect.ValueOf(root)); field != "" {
				return field
			}
		}
	}
	return ""
}

var standardFields sync.Map // from a type to what Standard says of it

func standardIn(v reflect.Value) string {
	for (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && !v.IsNil() {
		v = v.Elem()
	}
	if !v.IsValid() {
		return ""
	}
	field, known := standardFields.Load(v.Type())
	if !known {
		s := typeSearch{home: firstElement(v.Type().PkgPath()), visited: map[reflect.Type]bool{}}
		field = s.find(v.Type(), "its state")
		standardFields.Store(v.Type(), field)
	}
	return field.(string)
}

// A typeSearch looks through the types that one leads to.
type typeSearch struct {
	home    string // the start of that type's import path
	visited map[reflect.Type]bool
}

func (s typeSearch) find(t reflect.Type, name string) (found string) {
	pkg := t.PkgPath()
	if pkg == "sync/atomic" || pkg == "sync" && t.Kind() == reflect.Struct && t.Name() != "Pool" {
		kind, _, _ := strings.Cut(t.Name(), "[")
		return name + " is a " + pkg + "." + kind
	}
	if s.visited[t] || s.isClosed(pkg) {
		return ""
	}
	s.visited[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Array, reflect.Slice, reflect.Map:
		return s.find(t.Elem(), name)
	case reflect.Struct:
		if pkg == dropIns+"atomic" && strings.HasPrefix(t.Name(), "Pointer[") {
			return s.find(target(t), name)
		} else if pkg == dropIns+"atomic" {
			return ""
		}
		for field := range t.Fields() {
			found = cmp.Or(found, s.find(field.Type, "its field "+field.Name))
		}
	}
	return found
}

// target returns what an atomic pointer points to, which its innermost first field gives.
func target(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Struct {
		t = t.Field(0).Type
	}
	return t
}

// dropIns is what the import paths of the drop-in packages begin with.
var dropIns = strings.TrimSuffix(reflect.TypeFor[Book]().PkgPath(), "internal/ledger")

// isClosed reports whether a package is linpoint's machinery or in the standard library, whose
// locks, such as that of a logger, are their own business.
func (s typeSearch) isClosed(pkg string) bool {
	first := firstElement(pkg)
	return pkg == dropIns+"sync" || pkg == dropIns+"memory" || pkg == sched.PoolPath ||
		pkg != "" && first != s.home && !strings.Contains(first, ".")
}

func firstElement(path string) string {
	first, _, _ := strings.Cut(path, "/")
	return first
}
