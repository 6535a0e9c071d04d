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

// Also returns f with a further annotation file.
func (f Family) Also(file string) Family {
	f.files = append(slices.Clone(f.files), file)
	return f
}

// Correct returns the subject whose instances are zero Ts.
func Correct[T any](f Family) harness.Subject { return subject[T](f, f.name) }

// Fault is like Correct, for a subject that is expected to fail.
func Fault[T any](f Family, name string, kind harness.Kind) harness.Subject {
	return subject[T](f, f.name+"/"+name, harness.Expect(kind))
}

func subject[T any](f Family, name string, extra ...harness.Option) harness.Subject {
	options := slices.Concat(f.options, extra, []harness.Option{harness.Annotations(f.proofs, f.files...)})
	return harness.NewSubject(name, func() *T { return new(T) }, options...)
}
