package rewrite

import (
	"go/types"
	"slices"
	"strings"
)

// This file has all that the rewriter knows of the standard library and the runtime.

var dropIns = map[string]string{"sync": Harness + "/sync", "sync/atomic": Harness + "/atomic"}

// A library is a package for some of whose names there are hooks.
type library struct {
	// anchor is an expression, after the package's name, that keeps its import in use.
	anchor string
	hooks  map[string]string
	// methodsOf, if set, is a hook whose methods stand for the rest of the functions, but for
	// those that begin with New.
	methodsOf string
}

func same(names string) map[string]string {
	hooks := map[string]string{}
	for name := range strings.FieldsSeq(names) {
		hooks[name] = name
	}
	return hooks
}

var standIns = map[string]library{
	"time":         {anchor: "Now", hooks: same("Now Since Until Sleep Timer NewTimer After AfterFunc Ticker NewTicker Tick")},
	"context":      {anchor: "TODO", hooks: same("WithCancel WithCancelCause WithTimeout WithDeadline")},
	"runtime":      {anchor: "GC", hooks: same("Gosched")},
	"math/rand":    {"Int", map[string]string{"Read": "RandRead"}, "Rand"},
	"math/rand/v2": {"Int", map[string]string{"N": "RandN"}, "Rand2"},
	"maps":         {anchor: "Clone[map[int]int]", hooks: map[string]string{"All": "MapsAll", "Keys": "MapsKeys", "Values": "MapsValues"}},
	"hash/maphash": {anchor: "MakeSeed", hooks: map[string]string{
		"Hash": "Hash", "MakeSeed": "MakeSeed", "WriteComparable": "WriteComparable",
		"String": "HashString", "Bytes": "HashBytes", "Comparable": "HashComparable",
	}},
}

func (l library) hookFor(object types.Object) string {
	if _, isFunc := object.(*types.Func); l.hooks[object.Name()] == "" && isFunc && l.methodsOf != "" && !strings.HasPrefix(object.Name(), "New") {
		return l.methodsOf + "." + object.Name()
	}
	return l.hooks[object.Name()]
}

func has(words, word string) bool { return slices.Contains(strings.Fields(words), word) }

// harmless has the folders of the packages that compute on their arguments, and neither wait nor
// share anything, apart from what exceptions has.
const harmless = `archive bufio bytes cmp compress container context crypto embed encoding errors fmt go hash html
	image index io iter maps math mime path reflect regexp runtime slices sort strconv strings structs sync
	testing text time unicode unique`

// exceptions has, by package, the functions and methods that need a hook all the same. A star is all.
var exceptions = map[string]string{
	"context":     "AfterFunc WithTimeoutCause WithDeadlineCause",
	"crypto/rand": "*",
	"fmt":         "Scan Scanf Scanln",
	"io":          "Pipe",
	"iter":        "Pull Pull2",
	"reflect":     "Select Send Recv TrySend TryRecv Close MapKeys MapRange",
	"runtime":     "SetFinalizer AddCleanup GC LockOSThread UnlockOSThread NumGoroutine ReadMemStats Stack",
}

// standardHook returns the hook that goes round a function of the standard library, or "".
func standardHook(f *types.Func) string {
	path := f.Pkg().Path()
	folder, _, _ := strings.Cut(path, "/")
	switch {
	case path == "context" && has("Err Cause", f.Name()):
		return "Opaque"
	case !has(harmless, folder) || exceptions[path] == "*" || has(exceptions[path], f.Name()):
		return "Uncontrolled"
	}
	return ""
}

// unguarded has the types that are not safe for concurrent use, with their methods that only
// read. A call of any other method is one write of the whole.
var unguarded = map[string]string{
	"container/list.List": "Len Front Back",
	"bytes.Buffer":        "Len Cap Available AvailableBuffer Bytes String Peek",
	"strings.Builder":     "Len Cap String",
	"bufio.Reader":        "Buffered Size",
	"bufio.Writer":        "Buffered Size Available AvailableBuffer",
}

func synchronises(p *types.Package) bool {
	return dropIns[p.Path()] != "" || p.Path() == dropIns["sync"] || p.Path() == dropIns["sync/atomic"]
}

// receiverHook returns the hook for the receiver of a method that takes a pointer, or "".
func receiverHook(method *types.Func) string {
	named, ok := types.Unalias(core(method.Signature().Recv().Type()).(*types.Pointer).Elem()).(*types.Named)
	if !ok {
		return ""
	}
	switch readers, known := unguarded[method.Pkg().Path()+"."+named.Obj().Name()]; {
	case synchronises(method.Pkg()):
		return "Name"
	case known && has(readers, method.Name()):
		return "Read"
	case known:
		return "Write"
	}
	return ""
}

// argumentHook returns the hook for a function's first argument, which has the given type, or "".
func argumentHook(f *types.Func, first types.Type) string {
	if f.Pkg() == nil || f.Signature().Recv() != nil {
		return ""
	}
	name := f.Name()
	switch path := f.Pkg().Path(); {
	case synchronises(f.Pkg()) && f.Pkg().Name() == "atomic":
		if _, ok := types.Unalias(first).(*types.Pointer); ok {
			return "Name"
		}
	case path == "maps" && is[*types.Map](first) && has("Copy DeleteFunc Insert", name):
		return "WriteMap"
	case path == "maps" && is[*types.Map](first):
		return "ReadMap"
	case path != "slices" && path != "sort" || !is[*types.Slice](first):
	case has("Sort SortFunc SortStableFunc Stable Slice SliceStable Ints Strings Float64s Reverse Compact CompactFunc DeleteFunc", name):
		return "WriteItems"
	case has("Clone Contains ContainsFunc Index IndexFunc Equal EqualFunc Max MaxFunc Min MinFunc BinarySearch BinarySearchFunc Insert Delete", name):
		return "ReadItems"
	}
	return ""
}

// linkedHook returns the hook for a function of the runtime that a package reaches by go:linkname,
// or "" if there is none that fits the way it is declared.
func linkedHook(target string, s *types.Signature) string {
	shape := func(tuple *types.Tuple) (text string) {
		for v := range tuple.Variables() {
			text += v.Type().String() + " "
		}
		return strings.TrimSpace(text)
	}
	const integers = "uint uint32 uint64"
	in, out := shape(s.Params()), shape(s.Results())
	pkg, name, _ := strings.Cut(strings.Replace(target, ".runtime_", ".", 1), ".")
	switch {
	case !has("runtime sync sync/atomic", pkg):
	case has("rand rand32 fastrand fastrand64 fastrandu cheaprand cheaprand64", name) && in == "" && has(integers+" int64", out):
		return "Drawn"
	case has("randn fastrandn cheaprandn", name) && in == out && has(integers, out):
		return "DrawnBelow"
	case name == "memhash" && in == "unsafe.Pointer uintptr uintptr" && out == "uintptr":
		return "Memhash"
	case name == "typehash" && (in == "uintptr unsafe.Pointer uintptr" || in == "unsafe.Pointer unsafe.Pointer uintptr") && out == "uintptr":
		return "Typehash"
	case name == "nanotime" && in == "" && out == "int64":
		return "Nanotime"
	case name == "procPin" && in == "" && out == "int":
		return "Pin"
	case name == "procUnpin" && in == "" && out == "":
		return "Unpin"
	}
	return ""
}
