//go:build linpoint_rewritten

// Package hooks is what code calls once "linpoint test" has rewritten it. It exists only under
// the build tag that that command sets. It is no API: only the rewriter's output may use it.
//
// On a goroutine that no scheduler runs, each hook does just what the code that it replaces did.
// A site is a file and line, a space, and an expression.
package hooks

import (
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Version1 is named in every rewritten file. It changes whenever the rewriter and the hooks must
// change together.
const Version1 = 1

func watched() bool { return sched.Watching.Load() != 0 }

// Read is called with the address of a variable that is about to be read.
func Read[T any](p *T, site string) *T {
	if watched() {
		touch(unsafe.Pointer(p), unsafe.Sizeof(*p), false, site, (*T)(nil))
	}
	return p
}

// Write is called with the address of a variable that is about to be written.
func Write[T any](p *T, site string) *T {
	if watched() {
		touch(unsafe.Pointer(p), unsafe.Sizeof(*p), true, site, (*T)(nil))
	}
	return p
}

//go:noinline
func touch(p unsafe.Pointer, size uintptr, write bool, site string, like any) {
	if shared := goroutine.Shared(p); shared != nil && size > 0 {
		sched.Plain(shared, size, write, site, like)
	}
}

// Name is called with the operand of an atomic operation or a lock, so that a trace can name it.
func Name[T any](p *T, site string) *T {
	if sched.Tracing.Load() != 0 {
		name(unsafe.Pointer(p), site, (*T)(nil))
	}
	return p
}

//go:noinline
func name(p unsafe.Pointer, site string, like any) {
	if t, shared := sched.Acting(), goroutine.Shared(p); t != nil && shared != nil {
		t.Name(shared, site, like)
	}
}

// Go stands for a go statement.
func Go(f func()) { sched.Go(f) }

// Uncontrolled is called with a function that is about to be called, and that the scheduler
// cannot see into.
func Uncontrolled[F any](f F, what string) F {
	if t := sched.Acting(); t != nil {
		t.Uncontrolled(what)
	}
	return f
}

// Foreign is like Uncontrolled, for a function of a package none of which is rewritten.
func Foreign[F any](f F, what, path string) F {
	if t := sched.Acting(); t != nil {
		t.Foreign(what, path)
	}
	return f
}

// Handed is called with the last argument of such a function, since the arguments are evaluated
// after the function's own hook.
func Handed[T any](v T) T {
	if t := sched.Acting(); t != nil {
		t.MeetOutside()
	}
	return v
}

// callerSite returns a site for a hook that is given none.
func callerSite(expression string) string {
	if t := sched.Acting(); t != nil {
		return t.Site(expression)
	}
	return "? " + expression
}

// Opaque is like Uncontrolled, for a function that is deterministic and cannot block.
func Opaque[F any](f F, what string) F {
	if t := sched.Acting(); t != nil {
		t.Opaque(what)
	}
	return f
}

// word returns the pointer that a map or a channel is.
func word[T any](v T) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&v)) }
