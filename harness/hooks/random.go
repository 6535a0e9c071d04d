//go:build linpoint_rewritten

package hooks

import (
	"math/rand"
	rand2 "math/rand/v2"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Rand and Rand2 stand for the functions of math/rand and math/rand/v2. They have no state of
// their own, so any goroutine may use them.
var (
	Rand  = rand.New(source{})
	Rand2 = rand2.New(source2{})
)

// drawn returns a controlled thread's next random number, or else what native does.
func drawn[N integer](native func() N) N {
	if t := sched.Acting(); t != nil {
		return N(t.Random("random numbers").Uint64())
	}
	return native()
}

type (
	source  struct{}
	source2 struct{}
)

func (source) Int63() int64    { return drawn(rand.Int63) & (1<<63 - 1) }
func (source) Uint64() uint64  { return drawn(rand.Uint64) }
func (source) Seed(seed int64) { rand.Seed(seed) } //nolint:staticcheck // the subject called it
func (source2) Uint64() uint64 { return drawn(rand2.Uint64) }

// RandRead stands for the Read of math/rand.
func RandRead(p []byte) (int, error) {
	if sched.Acting() == nil {
		return rand.Read(p) //nolint:staticcheck // the subject called it
	}
	return rand.New(source{}).Read(p)
}

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// RandN stands for the N of math/rand/v2.
func RandN[N integer](n N) N {
	if n <= 0 {
		return rand2.N(n) // which panics
	}
	return N(Rand2.Uint64N(uint64(n)))
}
