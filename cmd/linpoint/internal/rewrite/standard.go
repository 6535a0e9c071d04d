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
	"context":      {anchor: "TODO", hooks: same("WithCancel WithCancelCause WithTimeout WithTimeoutCause WithDeadline WithDeadlineCause")},
	"runtime":      {anchor: "GC", hooks: same("Gosched")},
	"math/rand":    {"Int", map[string]string{"Read": "RandRead"}, "Rand"},
	"math/rand/v2": {"Int", map[string]string{"N": "RandN"}, "Rand2"},
	"slices":       {anchor: "Clone[[]int]", hooks: map[string]string{"Insert": "SlicesInsert", "Delete": "SlicesDelete", "Values": "SlicesValues", "All": "SlicesAll"}},
	"maps": {anchor: "Clone[map[int]int]", hooks: map[string]string{
		"All": "MapsAll", "Keys": "MapsKeys", "Values": "MapsValues", "DeleteFunc": "MapsDeleteFunc",
	}},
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
	"context":     "AfterFunc",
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
	case !has(harmless, folder):
		return "Foreign"
	case exceptions[path] == "*" || has(exceptions[path], f.Name()):
		return "Uncontrolled"
	}
	return ""
}

// unguarded has the types that are not safe for concurrent use, with their methods that only
// read. A call of any other method is one write of the whole.
var unguarded = map[string]string{
	"container/list.List":  "Len Front Back",
	"bytes.Buffer":         "Len Cap Available AvailableBuffer Bytes String Peek",
	"strings.Builder":      "Len Cap String",
	"bufio.Reader":         "Buffered Size",
	"bufio.Writer":         "Buffered Size Available AvailableBuffer",
	"container/ring.Ring":  "Next Prev Move Len Do",
	"hash/maphash.Hash":    "Size BlockSize Seed Sum Sum64 Clone",
	"math/big.Int":         bigReaders,
	"math/big.Rat":         bigReaders,
	"math/big.Float":       bigReaders,
	"math/rand/v2.PCG":     "AppendBinary MarshalBinary",
	"math/rand/v2.ChaCha8": "AppendBinary MarshalBinary",
}

const bigReaders = `Acc Append AppendText Bit BitLen Bits Bytes Cmp CmpAbs Denom FillBytes Float32 Float64 FloatPrec
	FloatString Format GobEncode Int Int64 IsInf IsInt IsInt64 IsUint64 MantExp MarshalJSON MarshalText MinPrec Mode Num
	Prec ProbablyPrime Rat RatString Sign Signbit String Text TrailingZeroBits Uint64`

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
	case strings.HasPrefix(method.Pkg().Path(), "math/rand") && named.Obj().Name() == "Rand":
		return "Draw"
	case known && has(readers, method.Name()):
		return "Read"
	case known:
		return "Write"
	}
	return ""
}

// interfaceHook returns the hook for an interface value, of which a method is called that may be
// that of an unguarded type, or "".
func interfaceHook(method *types.Func) string {
	switch name := method.Name(); {
	case method.Pkg() == nil || !has("io hash", method.Pkg().Path()):
	case has("Write WriteString WriteByte Read ReadByte ReadRune Reset", name):
		return "WriteThrough"
	case has("Sum Sum32 Sum64", name):
		return "ReadThrough"
	}
	return ""
}

// argumentHook returns the hook for the argument of a function that has an index and a type, or "".
func argumentHook(f *types.Func, index int, t types.Type) string {
	if f.Pkg() == nil {
		return ""
	}
	path, name, first := f.Pkg().Path(), f.Name(), index == 0
	_, isPointer := types.Unalias(t).(*types.Pointer)
	switch {
	case encodedSize(f) > 0 && first && is[*types.Slice](t):
		if strings.HasPrefix(name, "Put") {
			return "WriteFirst"
		}
		return "ReadFirst"
	case first && f.Signature().Recv() == nil && (path == "fmt" && strings.HasPrefix(name, "Fprint") || path == "io" && name == "WriteString"):
		return "WriteThrough"
	case synchronises(f.Pkg()) && f.Pkg().Name() == "atomic":
		if first && isPointer && f.Signature().Recv() == nil {
			return "Name"
		}
	case path == "encoding/json" && first && has("Marshal MarshalIndent Encode", name):
		return "ReadEncoded"
	case path == "fmt" && formatsItself(t):
	case first && has(wholeWriters[path], name):
		return wholeHook("Write", t)
	case has(wholeWriters[path], name) || has(wholeReaders[path], name):
		return wholeHook("Read", t)
	}
	return ""
}

// By package, the functions and methods that read all of each map or slice that they are given, and
// those that write the first besides.
var (
	wholeReaders = map[string]string{
		"bytes":   "Clone Compare Equal",
		"fmt":     "Errorf Fprint Fprintf Fprintln Print Printf Println Sprint Sprintf Sprintln",
		"maps":    "Clone Equal EqualFunc",
		"reflect": "DeepEqual",
		"slices": `BinarySearch BinarySearchFunc Clone Compare Contains ContainsFunc Equal EqualFunc Index IndexFunc
			IsSorted IsSortedFunc Max MaxFunc Min MinFunc`,
		"sort":    "SearchFloat64s SearchInts SearchStrings",
		"strings": "Join",
	}
	wholeWriters = map[string]string{
		"maps":   "Copy Insert",
		"slices": "Compact CompactFunc DeleteFunc Reverse Sort SortFunc SortStableFunc",
		"sort":   "Float64s Ints Slice SliceStable Stable Strings",
	}
)

// formatsItself reports whether a value may be left to methods, which may take locks.
func formatsItself(t types.Type) bool {
	if slice, ok := core(t).(*types.Slice); ok && is[*types.Struct](slice.Elem()) && formatsItself(types.NewPointer(slice.Elem())) {
		return true
	}
	return t == nil || types.NewMethodSet(t).Len() > 0
}

func wholeHook(verb string, t types.Type) string {
	switch {
	case is[*types.Map](t):
		return verb + "Map"
	case is[*types.Slice](t):
		return verb + "Items"
	}
	return ""
}

// encodedSize returns how many bytes a method of a byte order reads or writes, or 0 for any other function.
func encodedSize(f *types.Func) int {
	if f.Pkg().Path() != "encoding/binary" {
		return 0
	}
	return map[string]int{"Uint16": 2, "Uint32": 4, "Uint64": 8}[strings.TrimPrefix(f.Name(), "Put")]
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
