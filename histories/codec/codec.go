// Package codec reads and writes history files.
//
// It writes the native format, which is JSON Lines:
//
//	{"linpoint":1,"model":"stack"}
//	{"thread":0,"op":"push","args":[1],"call":0,"return":3}
//	{"thread":1,"op":"pop","result":1,"call":1,"return":5}
//
// It reads that, and the formats of other tools, each with the meaning that its own tool
// gives it. docs/formats.md describes them.
package codec

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A File is a history with what its file says about it.
type File struct {
	Format Format
	// Model names the model to check against: the one asked for, or the file's own, or the
	// only built-in one that has all its operations. Otherwise it is empty.
	Model string
	// Initial is the model's first state, or null for its usual one.
	Initial models.Value
	History *histories.History
	// Truncated says that the file's end was left out, as Options.Truncated allows.
	Truncated bool
}

// Options say how to read a file. The zero Options are the defaults.
type Options struct {
	// Format is detected from the content if it is empty.
	Format Format
	// Model takes the place of the file's own.
	Model string
	// Keys says whether a Jepsen history's values are [key value].
	Keys Keys
	// StrictNil makes a Jepsen register's read of nil mean that it was unset. Otherwise,
	// as in Knossos, such a read is legal in any state.
	StrictNil bool
	// Truncated reads the part that is whole of a file that was cut off.
	Truncated bool
	// MaxMemory is the size of the process's heap, in bytes, at which to stop. Zero means
	// no limit.
	MaxMemory uint64
}

// Keys says whether a Jepsen history has independent keys.
type Keys uint8

// The choices of Keys.
const (
	KeysUnknown     Keys = iota // values are plain, and it is ErrKeyed if they look like [key value]
	KeysIndependent             // values are [key value], and each key is checked apart
	KeysNone                    // values are plain, whatever they look like
)

// Errors of Read wrap one of these if an option could mend them.
var (
	ErrTruncated = errors.New("the file seems to be cut off")
	ErrKeyed     = errors.New("the values look like [key value] pairs")
	ErrModel     = errors.New("the file does not say which model it is for")
	ErrFormat    = errors.New("the content is in no known format")
	ErrLimit     = errors.New("the file was not read to its end")
)

// Read reads a history file, which may be compressed with gzip or zstd, and may be in
// UTF-16. A fault in one line is a [*histories.LineError]. A file with no operations is
// an error, so that an empty log cannot pass, unless it has notes: Knossos passes a run in
// which only the nemesis did anything, or every operation failed.
func Read(ctx context.Context, r io.Reader, options Options) (File, error) {
	in, err := open(ctx, r, options)
	if err == nil {
		defer in.close()
		err = in.read()
	}
	if reached, ok := errors.AsType[limit.Error](err); ok {
		return File{}, fmt.Errorf("%w: %w", ErrLimit, reached)
	} else if err != nil {
		return File{}, err
	}
	return in.file, nil
}

func (in *input) read() error {
	f, err := formatOf(in.Format, in.head)
	if err != nil {
		return err
	}
	in.file.Format = f.name
	if err := f.read(in); err != nil && !errors.Is(err, errStop) {
		return err
	}
	if in.cutShort && !in.Truncated {
		return fmt.Errorf("%w: its compressed data ends early", ErrTruncated)
	}
	in.file.Truncated = in.file.Truncated || in.cutShort
	in.finish()
	if in.file.History.Len() == 0 && len(in.table.Notes()) == 0 {
		return errNoOperations
	}
	if in.Model != "" && f.name == Native {
		in.file.Model = in.Model
	}
	if in.file.Model == "" {
		if fits := ModelsFor(in.file.History); len(fits) == 1 {
			in.file.Model = fits[0]
		}
	}
	return nil
}

var errNoOperations = errors.New("the file has no operations, so there is nothing to check")

// ModelsFor returns the names of the built-in models that have all of h's operations: those to
// choose from when a [File] names none.
func ModelsFor(h *histories.History) (names []string) {
	for _, m := range models.All() {
		lacks := func(shape table.Shape) bool {
			return !slices.ContainsFunc(m.Signatures(), func(s models.Signature) bool {
				return strings.EqualFold(s.Name, shape.Name) && s.Args == shape.Arity
			})
		}
		if !slices.ContainsFunc((*table.Table)(h).Shapes(), lacks) {
			names = append(names, m.Name())
		}
	}
	return names
}

// builtin returns the proper name of the model that the options ask for, or else of the
// file's own, which may be empty.
func (in *input) builtin(own string) (string, error) {
	if in.Model == "" {
		return own, nil
	}
	m, err := models.Named(in.Model)
	if err != nil {
		return "", err
	}
	return m.Name(), nil
}

func ambiguous(candidates []string) error {
	return fmt.Errorf("%w, and its operations fit %s", ErrModel, strings.Join(candidates, ", "))
}
