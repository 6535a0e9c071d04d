package reclaim_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

// A Register holds a value in a node, which each write replaces.
type Register struct {
	pool    reclaim.Pool[int]
	current reclaim.Link[int]
}

func NewRegister(s reclaim.Scheme) *Register { return &Register{pool: reclaim.NewPool[int](s)} }

func (r *Register) Write(v int) {
	r.pool.Domain.With(func(t *reclaim.Thread) {
		n := r.pool.New(t)
		*n.Get(t) = v
		old := r.current.Load(t)
		for !r.current.CompareAndSwap(t, old, n) {
			old = r.current.Load(t)
		}
		if !old.IsNil() {
			r.pool.Retire(t, old)
		}
	})
}

func (r *Register) Read() (v int) {
	r.pool.Domain.With(func(t *reclaim.Thread) {
		t.Enter()
		defer t.Exit()
		if n := r.current.Protect(t, 0); !n.IsNil() {
			v = *n.Get(t)
		}
	})
	return v
}

// This is a whole test of the register, with the memory judge:
//
//	harness.Check(t, func() *Register { return NewRegister(scheme.Hazard()) })
func Example() {
	r := NewRegister(scheme.Hazard())
	r.Write(1)
	r.Write(2)
	fmt.Println(r.Read())
	// Output: 2
}
