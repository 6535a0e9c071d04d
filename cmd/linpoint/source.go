package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
)

// A source reads history files as the flags of check and convert say.
type source struct {
	codec.Options
	flags       *pflag.FlagSet
	initialText string
	initial     models.Value
	independent bool
}

func newSource(flags *pflag.FlagSet) *source {
	s := &source{flags: flags}
	flags.StringVar(&s.Model, "model", "", `the model (default: the file's own, or the only one that fits); "linpoint list" shows them`)
	flags.StringVar((*string)(&s.Format), "format", "", "native, edn, jepsen-log, calls or intervals (default: by content)")
	flags.StringVar(&s.initialText, "initial", "", "the model's first state, as `JSON`, in place of the file's own")
	flags.BoolVar(&s.independent, "independent", false, "Jepsen: values are [key value], and each key is checked apart")
	flags.BoolVar(&s.StrictNil, "strict-nil", false, "Jepsen: a read of nil means that the register was unset, and is not legal in any state")
	flags.BoolVar(&s.Truncated, "truncated", false, "read the part that is whole of a file that was cut off")
	return s
}

func (s *source) parseFlags() (err error) {
	if s.flags.Changed("independent") {
		s.Keys = map[bool]codec.Keys{true: codec.KeysIndependent, false: codec.KeysNone}[s.independent]
	}
	if s.Format != "" && !slices.Contains(codec.Formats(), s.Format) {
		return fmt.Errorf("unknown format %q; the formats are %s", s.Format, strings.Trim(fmt.Sprint(codec.Formats()), "[]"))
	}
	if s.initialText != "" && s.initial.UnmarshalJSON([]byte(s.initialText)) != nil {
		return fmt.Errorf(`--initial takes JSON, such as 0, '"text"' or '[1,2]', not %s`, s.initialText)
	}
	if s.Model != "" {
		_, err = models.Named(s.Model)
	}
	return err
}

// read returns a file, whose Model and Initial are those of the model that it returns too.
func (s *source) read(ctx context.Context, name string, stdin io.Reader) (codec.File, *models.Model, error) {
	file, err := s.readWithin(ctx, name, stdin)
	if err != nil {
		return file, nil, err
	}
	if fits := strings.Join(codec.ModelsFor(file.History), ", "); file.Model == "" && fits != "" {
		return file, nil, fmt.Errorf("%w, and its operations fit %s", codec.ErrModel, fits)
	} else if file.Model == "" {
		return file, nil, fmt.Errorf(`%w, and none has all of its operations ("linpoint list" shows them)`, codec.ErrModel)
	}
	model, err := models.Named(file.Model)
	if err != nil {
		return file, nil, err
	}
	if file.Model = model.Name(); s.initialText != "" {
		file.Initial = s.initial
	}
	if !file.Initial.IsNull() {
		model, err = model.WithInitial(file.Initial)
	}
	return file, model, err
}

// readWithin returns when ctx ends, even if the file is a pipe that has gone quiet, or
// that cannot be opened until it has a writer.
func (s *source) readWithin(ctx context.Context, name string, stdin io.Reader) (codec.File, error) {
	type answer struct {
		codec.File
		err error
	}
	done := make(chan answer, 1)
	go func() {
		r := stdin
		if name != "-" {
			f, err := os.Open(name)
			if err != nil {
				done <- answer{err: err}
				return
			}
			defer func() { _ = f.Close() }() // it was only read
			r = f
		}
		file, err := codec.Read(ctx, r, s.Options)
		done <- answer{file, err}
	}()
	select {
	case a := <-done:
		return a.File, a.err
	case <-ctx.Done():
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			return codec.File{}, fmt.Errorf("%w: the time limit was reached", codec.ErrLimit)
		}
		return codec.File{}, fmt.Errorf("%w: the check was interrupted", codec.ErrLimit)
	}
}

// advice names the flag that mends each kind of error.
var advice = map[error]string{
	codec.ErrTruncated: "--truncated checks the part that is whole",
	codec.ErrKeyed:     "give --independent to check each key apart, or --independent=false if they are plain values",
	codec.ErrModel:     "choose one with --model",
	codec.ErrFormat:    "--format names the format, and gets a closer diagnosis",
}

// locate words an error in a file as "file:line: cause".
func locate(name string, err error) string {
	var hint string
	for kind, text := range advice {
		if errors.Is(err, kind) {
			hint = "; " + text
		}
	}
	if at, ok := errors.AsType[*histories.LineError](err); ok {
		return fmt.Sprintf("%s:%d: %v%s", name, at.Line, at.Err, hint)
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return fmt.Sprintf("%s: %v%s", name, err, hint)
}

// A target is a file to check, or a path with the reason why it gave none.
type target struct {
	name string
	err  error
}

// expand replaces each folder by the files below it, but for hidden ones.
func expand(operands []string) (targets []target) {
	for _, operand := range operands {
		if info, err := os.Stat(operand); operand == "-" || err != nil || !info.IsDir() {
			targets = append(targets, target{name: operand})
			continue
		}
		before := len(targets)
		_ = fs.WalkDir(os.DirFS(operand), ".", func(path string, entry fs.DirEntry, err error) error { // errors become targets
			name := filepath.Join(operand, filepath.FromSlash(path))
			switch hidden := path != "." && strings.HasPrefix(filepath.Base(name), "."); {
			case err != nil:
				targets = append(targets, target{name, err})
			case hidden && entry.IsDir():
				return fs.SkipDir
			case !hidden:
				// A link to a folder, such as Jepsen's "latest", leads to what is met anyway.
				if info, err := os.Stat(name); err != nil || info.Mode().IsRegular() {
					targets = append(targets, target{name, err})
				}
			}
			return nil
		})
		if len(targets) == before {
			targets = append(targets, target{operand, errors.New("the folder has no files, so there is nothing to check")})
		}
	}
	return targets
}
