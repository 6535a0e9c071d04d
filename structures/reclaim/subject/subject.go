// Package subject describes a structure once, so that it can be both checked by the harness and
// measured by package bench, under any scheme.
package subject

import (
	"slices"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// A Structure can be made under any scheme. [OfCounter], [OfStack], [OfQueue] and [OfSet]
// describe the usual kinds, and [New] any other.
type Structure struct {
	name     string
	subject  func(name string, s reclaim.Scheme, options []harness.Option) harness.Subject
	check    func(t testing.TB, s reclaim.Scheme, options []harness.Option)
	workload func(s reclaim.Scheme, size int) Workload
}

// A Workload is an empty instance of a structure, as a benchmark sees it. Each thread's writes
// are Insert and Remove by turns, so that the size stays steady. An operation may ignore its key.
type Workload struct {
	Domain               *reclaim.Domain
	Read, Insert, Remove func(t *reclaim.Thread, key int)
}

// New returns a structure. The harness tests what construct makes, with the given options. A
// benchmark measures what workload makes, which is to hold about size items.
func New[T any](name string, construct func(reclaim.Scheme) T, workload func(s reclaim.Scheme, size int) Workload, options ...harness.Option) Structure {
	options = slices.Clone(options)
	return Structure{
		name: name, workload: workload,
		subject: func(name string, s reclaim.Scheme, more []harness.Option) harness.Subject {
			return harness.NewSubject(name, func() T { return construct(s) }, slices.Concat(options, more)...)
		},
		check: func(t testing.TB, s reclaim.Scheme, more []harness.Option) {
			t.Helper()
			harness.Check(t, func() T { return construct(s) }, slices.Concat(options, more)...)
		},
	}
}

// Name returns the structure's name.
func (s Structure) Name() string { return s.name }

// Subject returns the structure under a scheme, with the scheme's [GracePeriod] invariant. If
// the name is empty, it is structure+scheme.
func (s Structure) Subject(name string, scheme reclaim.Scheme, options ...harness.Option) harness.Subject {
	if name == "" {
		name = s.name + "+" + scheme.Name
	}
	return s.subject(name, scheme, append([]harness.Option{GracePeriod(scheme)}, options...))
}

// Check is [harness.Check] of what Subject returns.
func (s Structure) Check(t testing.TB, scheme reclaim.Scheme, options ...harness.Option) {
	t.Helper()
	s.check(t, scheme, append([]harness.Option{GracePeriod(scheme)}, options...))
}

// Workload returns a new instance under a scheme, fit to hold about size items.
func (s Structure) Workload(scheme reclaim.Scheme, size int) Workload {
	return s.workload(scheme, size)
}
