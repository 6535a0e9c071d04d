package elimination

import (
	"runtime"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A layer is where operations meet. The paper has a slot for each thread, but a goroutine has no
// number, so an operation takes the first slot that it finds free and keeps to it.
type layer[T any] struct {
	loc  [4]slot[T]
	coll atomic.Int64 // the slot of the latest arrival
}

type slot[T any] struct{ info atomic.Pointer[info[T]] }

// An info is the paper's ThreadInfo: the descriptor of an operation.
type info[T any] struct {
	role role
	data T
	op   lin.Op
}

// A role is what any thread may read of an info, and so must not change once it has been in a slot.
type role struct {
	id   int64 // its slot
	push bool
}

const noSlot = -1

func pushOf[T any](v T) *info[T] { return &info[T]{role{noSlot, true}, v, lin.Self()} }

func popOf[T any]() *info[T] { return &info[T]{role: role{noSlot, false}, op: lin.Self()} }

// collide tries to cancel p against an operation of the other kind. If it does, it returns
// whichever of the two is the push.
func (l *layer[T]) collide(p *info[T]) (push *info[T]) {
	if !l.place(p) {
		return nil
	}
	q := l.partner(p)
	if q == nil {
		runtime.Gosched() // the paper's delay
	}
	if !l.withdraw(p) {
		return l.finishCollision(p)
	}
	if q == nil {
		return nil
	}
	push, pop := l.tryCollision(p, q)
	if push != nil {
		lin.Helped(push.op, pop.op)
		lin.Count("eliminations")
		lin.At("collide.done", p, push)
	}
	return push
}

// place puts p in its slot, and reports whether that was free.
func (l *layer[T]) place(p *info[T]) bool {
	lin.At("place.start", p)
	if p.role.id != noSlot {
		return l.loc[p.role.id].info.CompareAndSwap(nil, p)
	}
	for i := range l.loc {
		if p.role.id = int64(i); l.loc[i].info.CompareAndSwap(nil, p) {
			return true
		}
	}
	p.role.id = noSlot
	return false
}

// partner returns the latest arrival before p, if that is of the other kind and still waiting.
func (l *layer[T]) partner(p *info[T]) *info[T] {
	him := l.coll.Swap(p.role.id)
	if q := l.loc[him].info.Load(); q != nil && q.role.id == him && q.role.push != p.role.push {
		return q
	}
	return nil
}

// withdraw takes p out of its slot, and reports false if another operation has got to it first.
func (l *layer[T]) withdraw(p *info[T]) bool {
	lin.At("withdraw.waiting", p)
	return l.loc[p.role.id].info.CompareAndSwap(p, nil)
}

// tryCollision takes q out of its slot, which is the point of both operations. A push leaves
// itself there, for the pop to find. It returns nils if q has gone.
func (l *layer[T]) tryCollision(p, q *info[T]) (push, pop *info[T]) {
	lin.At("collision.trying", p, q, &q.role)
	switch theirs := &l.loc[q.role.id].info; {
	case p.role.push && theirs.CompareAndSwap(q, p):
		return p, q
	case !p.role.push && theirs.CompareAndSwap(q, nil):
		return q, p
	}
	return nil, nil
}

// finishCollision returns the push of the collision that another thread has made with p.
func (l *layer[T]) finishCollision(p *info[T]) (push *info[T]) {
	if push = p; !p.role.push {
		push = l.loc[p.role.id].info.Swap(nil)
	}
	lin.At("collide.done", p, push)
	return push
}
