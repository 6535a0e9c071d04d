//go:build linpoint_rewritten

package hooks

import (
	"hash"
	"hash/maphash"
	"math"
	"math/rand/v2"
	"reflect"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// The runtime's hashes depend on a key that each process draws, so a failure that depends on one
// could not be repeated in another. These depend on their seed alone. They are FNV-1a, finished as
// in SplitMix64, on every goroutine.

// A Hash stands for a maphash.Hash.
type Hash struct {
	_           [0]func() // it cannot be compared
	seed, state uint64
}

// MakeSeed stands for maphash.MakeSeed.
func MakeSeed() maphash.Seed {
	h := Hash{seed: drawn(rand.Uint64) | 1}
	return h.Seed()
}

func (h *Hash) init() {
	if h.seed == 0 {
		h.SetSeed(MakeSeed())
	}
}

// SetSeed stands for the method of maphash.Hash, as do the rest.
func (h *Hash) SetSeed(seed maphash.Seed) {
	if seed == (maphash.Seed{}) {
		panic("maphash: use of uninitialized Seed") //nolint:misspell // the original's words
	}
	h.seed = *(*uint64)(unsafe.Pointer(&seed))
	h.state = h.seed
}

// Seed returns the seed.
func (h *Hash) Seed() maphash.Seed {
	h.init()
	return *(*maphash.Seed)(unsafe.Pointer(&h.seed))
}

// Reset forgets what was written.
func (h *Hash) Reset() { h.SetSeed(h.Seed()) }

// WriteByte adds a byte.
func (h *Hash) WriteByte(b byte) error {
	h.init()
	h.state = (h.state ^ uint64(b)) * 0x100000001b3
	return nil
}

// WriteString adds a string.
func (h *Hash) WriteString(s string) (int, error) {
	for i := range len(s) {
		_ = h.WriteByte(s[i])
	}
	return len(s), nil
}

// Write adds bytes.
func (h *Hash) Write(b []byte) (int, error) {
	return h.WriteString(unsafe.String(unsafe.SliceData(b), len(b)))
}

// Sum64 returns the hash.
func (h *Hash) Sum64() uint64 {
	h.init()
	return finish(h.state)
}

func finish(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Sum appends the hash to b.
func (h *Hash) Sum(b []byte) []byte {
	for i, sum := 0, h.Sum64(); i < h.Size(); i++ {
		b = append(b, byte(sum>>(8*i)))
	}
	return b
}

// Size returns the length of a sum.
func (*Hash) Size() int { return 8 }

// BlockSize returns that of the original.
func (*Hash) BlockSize() int { return 128 }

// Clone returns a copy.
func (h *Hash) Clone() (hash.Cloner, error) {
	h.init()
	return &Hash{seed: h.seed, state: h.state}, nil
}

// HashString stands for maphash.String.
func HashString(seed maphash.Seed, s string) uint64 {
	var h Hash
	h.SetSeed(seed)
	_, _ = h.WriteString(s)
	return h.Sum64()
}

// HashBytes stands for maphash.Bytes.
func HashBytes(seed maphash.Seed, b []byte) uint64 {
	return HashString(seed, unsafe.String(unsafe.SliceData(b), len(b)))
}

// Memhash is for the runtime's memhash, by go:linkname.
func Memhash(func(unsafe.Pointer, uintptr, uintptr) uintptr) func(p unsafe.Pointer, seed, size uintptr) uintptr {
	return func(p unsafe.Pointer, seed, size uintptr) uintptr {
		h := Hash{seed: 1, state: finish(uint64(seed))}
		_, _ = h.Write(unsafe.Slice((*byte)(p), size))
		return uintptr(h.Sum64())
	}
}

// Typehash is for the runtime's typehash, whose first parameter is the address of a type.
func Typehash[T any](func(T, unsafe.Pointer, uintptr) uintptr) func(typ T, p unsafe.Pointer, seed uintptr) uintptr {
	return func(typ T, p unsafe.Pointer, seed uintptr) uintptr {
		var like any
		*(*unsafe.Pointer)(unsafe.Pointer(&like)) = word(typ)
		h := Hash{seed: 1, state: finish(uint64(seed))}
		h.writeValue(reflect.NewAt(reflect.TypeOf(like), p).Elem())
		return uintptr(h.Sum64())
	}
}

// HashComparable stands for maphash.Comparable.
func HashComparable[T comparable](seed maphash.Seed, v T) uint64 {
	var h Hash
	h.SetSeed(seed)
	WriteComparable(&h, v)
	return h.Sum64()
}

// WriteComparable stands for maphash.WriteComparable.
func WriteComparable[T comparable](h *Hash, v T) { h.writeValue(reflect.ValueOf(v)) }

func (h *Hash) writeWord(n uint64) {
	h.init()
	h.state = finish(h.state ^ n)
}

func (h *Hash) writeFloat(f float64) {
	switch {
	case math.IsNaN(f):
		h.writeWord(drawn(rand.Uint64))
	case f == 0: // of either sign
		h.writeWord(0)
	default:
		h.writeWord(math.Float64bits(f))
	}
}

func (h *Hash) writeValue(v reflect.Value) {
	switch kind := v.Kind(); {
	case !v.IsValid():
		h.writeWord(0)
	case v.CanInt():
		h.writeWord(uint64(v.Int()))
	case v.CanUint():
		h.writeWord(v.Uint())
	case v.CanFloat():
		h.writeFloat(v.Float())
	case v.CanComplex():
		h.writeFloat(real(v.Complex()))
		h.writeFloat(imag(v.Complex()))
	case kind == reflect.Bool && v.Bool():
		h.writeWord(1)
	case kind == reflect.Bool:
		h.writeWord(0)
	case kind == reflect.String:
		_, _ = h.WriteString(v.String())
		h.writeWord(uint64(v.Len()))
	case kind == reflect.Interface:
		h.writeValue(v.Elem())
	case kind == reflect.Array:
		for i := range v.Len() {
			h.writeValue(v.Index(i))
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "_" {
				h.writeValue(v.Field(i))
			}
		}
	case kind == reflect.Pointer || kind == reflect.UnsafePointer || kind == reflect.Chan:
		h.writePointer(v.UnsafePointer())
	default:
		maphash.Comparable(h.Seed(), v.Interface()) // which panics
	}
}

func (h *Hash) writePointer(p unsafe.Pointer) {
	if t := sched.Acting(); t != nil && p != nil {
		t.Uncontrolled("the hash of a pointer")
	}
	h.writeWord(uint64(uintptr(p)))
}
