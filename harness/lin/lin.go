// Package lin marks linearisation points and proof-outline assertions in a
// concurrent data structure.
//
// A mark says that the calling goroutine's latest atomic step, its latest use of
// harness/atomic or harness/sync, is where an operation took effect. The harness
// then checks that the order of the marks explains every result. Each operation
// needs exactly one point, or if it changes nothing, at least one candidate.
//
// Marks may stay in production code. When the harness is not running, each
// costs a load and a branch. The harness heeds only the marks in its subject's
// package, so a structure can be built from others that have marks of their own.
package lin

import (
	"reflect"
	"sync/atomic"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// An Op names an operation in progress, so that another thread can mark it. Keep
// it in the operation's descriptor. The zero Op names none, and marks of it are
// ignored.
//
// In annotations, a field of this type reads as the operation's abstract result,
// which is undef until its point.
type Op struct{ number int32 }

// Self returns the calling goroutine's operation, or the zero Op if the harness
// is not watching.
func Self() (op Op) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		op = self()
	}
	return op
}

//go:noinline
func self() Op {
	if t, _ := sched.Marking(); t != nil {
		return Op{int32(t.Op) + 1}
	}
	return Op{}
}

// Here marks the latest atomic step as the point of the caller's own operation.
func Here() {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		mark(sched.Point, nil)
	}
}

// Helped marks the latest atomic step as the point of the given operations, in
// that order. They may belong to any thread.
func Helped(ops ...Op) {
	if atomic.LoadUint32(&sched.Watched) != 0 && len(ops) > 0 {
		mark(sched.Point, ops)
	}
}

// Candidate marks the latest atomic step as a place where read-only operations
// could take effect: the given ones, or with none given, the caller's own. At
// least one of an operation's candidates must give its result. They are ignored
// if it turns out to have a point.
func Candidate(ops ...Op) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		mark(sched.Candidate, ops)
	}
}

func mark(kind sched.MarkKind, ops []Op) (last *sched.Mark) {
	t, site := sched.Marking()
	if t == nil {
		return nil
	}
	if len(ops) == 0 {
		return t.Mark(kind, t.Op, site)
	}
	for _, op := range ops {
		if op.number > 0 {
			last = t.Mark(kind, int(op.number-1), site)
		}
	}
	return last
}

// A Guess is a mark that counts only if it is confirmed. Confirming the zero
// Guess does nothing.
//
// In annotations, a Guess reads as whether it will be confirmed.
type Guess struct{ mark *sched.Mark }

// Prophecy marks the latest atomic step as the point of op, provided that the
// returned Guess is confirmed later.
func Prophecy(op Op) (g Guess) {
	if op.number != 0 {
		g = prophesy(op)
	}
	return g
}

//go:noinline
func prophesy(op Op) Guess { return Guess{mark(sched.Prophecy, []Op{op})} }

// Confirm says that the step marked by Prophecy was the point after all.
func (g Guess) Confirm() {
	if g.mark != nil {
		g.mark.Confirmed.Store(true)
	}
}

// At says that the caller is at the program point that the annotations call
// label, and gives the values of the assertion's parameters. The assertion must
// hold now, and whatever other threads do, until the caller's next atomic step.
//
// While annotations are being checked, At also begins a new step, so that a
// plain write that follows it is an action of its own. Pass pointers and small
// integers: Go may allocate to put anything else in an interface.
func At(label string, args ...any) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		at(label, args)
	}
}

func at(label string, args []any) {
	if t := sched.Observed(); t != nil {
		t.Assert(label, append([]any(nil), args...)) // the copy keeps args on the caller's stack
	}
}

// Count notes that something happened, such as an elimination. A run reports the total under
// that name, to show that a path was really taken. It may be called from any package.
func Count(name string) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		sched.Count(name)
	}
}

// Dispose says that the caller has finished for good with the cell that p points
// to. The cell must be the caller's own, and no thread may touch it again.
func Dispose[T any](p *T) {
	if atomic.LoadUint32(&sched.Watched) != 0 {
		dispose(p)
	}
}

func dispose(p any) {
	if t := sched.Observed(); t != nil {
		t.Dispose(reflect.ValueOf(p))
	}
}
