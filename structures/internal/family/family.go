// Package family makes the subjects of one structure: the correct one, and the
// seeded faults that share its model and its proof.
package family

import (
	"io/fs"
	"slices"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

// A Family is what the subjects of one structure have in common.
type Family struct {
	name    string
	proofs  fs.FS
	files   []string
	options []harness.Option
}

// New returns a family whose proof is the given file of proofs.
func New(name string, model *models.Model, proofs fs.FS, file string, options ...harness.Option) Family {
	return Family{name, proofs, []string{file}, append(options, harness.Model(model))}
}

// Unproved returns a family that has no annotations.
func Unproved(name string, model *models.Model, options ...harness.Option) Family {
	return Family{name: name, options: append(options, harness.Model(model))}
}

// Also returns f with a further annotation file.
func (f Family) Also(file string) Family {
	f.files = append(slices.Clone(f.files), file)
	return f
}

// With returns f with further options.
func (f Family) With(options ...harness.Option) Family {
	f.options = slices.Concat(f.options, options)
	return f
}

// Correct returns the subject whose instances are zero Ts, to which each of prepare is then applied.
func Correct[T any](f Family, prepare ...func(*T)) harness.Subject {
	return subject(f, f.name, prepare)
}

// Fault is like Correct, for a subject that is expected to fail.
func Fault[T any](f Family, name string, kind harness.Kind, prepare ...func(*T)) harness.Subject {
	return subject(f.With(harness.Expect(kind)), f.name+"/"+name, prepare)
}

func subject[T any](f Family, name string, prepare []func(*T)) harness.Subject {
	if f.proofs != nil {
		f = f.With(harness.Annotations(f.proofs, f.files...))
	}
	return harness.NewSubject(name, func() *T {
		instance := new(T)
		for _, step := range prepare {
			step(instance)
		}
		return instance
	}, f.options...)
}
