package atomic_test

import (
	"testing"
	"unsafe"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/models"
)

// An untyped counter keeps its count in each of the two kinds of word that have no type of their own.
type untyped struct {
	value   atomic.Value
	pointer unsafe.Pointer
}

func newUntyped() *untyped {
	u := &untyped{pointer: boxed(0)}
	u.value.Store(0)
	return u
}

func boxed(n int) unsafe.Pointer { return unsafe.Pointer(&n) }

// An increment that loads and then writes is wrong only if the write is a scheduling point.
func TestUntypedWordsAreSteps(t *testing.T) {
	inValue := func(write func(v *atomic.Value, n int) bool) func(*untyped) int {
		return func(u *untyped) int {
			for {
				if n := u.value.Load().(int); write(&u.value, n) {
					return n + 1
				}
			}
		}
	}
	inPointer := func(write func(p *unsafe.Pointer, old, next unsafe.Pointer) bool) func(*untyped) int {
		return func(u *untyped) int {
			for {
				old := atomic.LoadPointer(&u.pointer)
				if n := *(*int)(old) + 1; write(&u.pointer, old, boxed(n)) {
					return n
				}
			}
		}
	}
	for _, c := range []struct {
		name string
		want harness.Verdict
		inc  func(*untyped) int
	}{
		{"Value.CompareAndSwap", harness.Pass, inValue(func(v *atomic.Value, n int) bool { return v.CompareAndSwap(n, n+1) })},
		{"Value.Swap", harness.Fail, inValue(func(v *atomic.Value, n int) bool { return v.Swap(n+1) != nil })},
		{"Value.Store", harness.Fail, inValue(func(v *atomic.Value, n int) bool { v.Store(n + 1); return true })},
		{"CompareAndSwapPointer", harness.Pass, inPointer(atomic.CompareAndSwapPointer)},
		{"SwapPointer", harness.Fail, inPointer(func(p *unsafe.Pointer, _, next unsafe.Pointer) bool { return atomic.SwapPointer(p, next) != nil })},
		{"StorePointer", harness.Fail, inPointer(func(p *unsafe.Pointer, _, next unsafe.Pointer) bool { atomic.StorePointer(p, next); return true })},
	} {
		subject := harness.NewSubject(c.name, newUntyped, harness.Op0("inc", c.inc), harness.Model(models.Counter()))
		r, err := subject.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(300))
		if err != nil || r.Verdict != c.want || r.Failure != nil && r.Failure.Kind != harness.NotLinearisable {
			t.Errorf("want %s, got %v, %v", c.want, r, err)
		}
	}
}
