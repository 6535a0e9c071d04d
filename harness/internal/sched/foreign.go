package sched

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
)

// foreign has the packages that are not rewritten and that the subject has called. Such a package
// may call the subject back under a lock of its own, as a logger does its writer.
type foreign struct {
	paths    []string
	callback map[goroutine.Returns]bool // by the place of an access
}

// Foreign is Uncontrolled, for a function of the package that has the given import path.
func (t *Thread) Foreign(what, path string) {
	if f := &t.scheduler.foreign; !slices.Contains(f.paths, path) {
		f.paths, f.callback = append(f.paths, path), map[goroutine.Returns]bool{}
	}
	t.Uncontrolled(what)
}

// isCallingBack reports whether one of the packages is on the caller's stack.
func (f *foreign) isCallingBack() bool {
	if f.paths == nil {
		return false
	}
	place := goroutine.Place()
	found, known := f.callback[place]
	if !known {
		found = slices.ContainsFunc(goroutine.Frames(), func(frame runtime.Frame) bool {
			return slices.Contains(f.paths, packageOfFunction(frame.Function))
		})
		f.callback[place] = found
	}
	return found
}

// MeetOutside orders t with the uncontrolled calls of other threads, as if it had made one.
func (t *Thread) MeetOutside() {
	if s := t.scheduler; s.watching {
		s.races.Acquire(t.ID, unsafe.Pointer(&s.outside))
		s.races.Release(t.ID, unsafe.Pointer(&s.outside))
	}
}
