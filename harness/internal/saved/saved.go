// Package saved reads and writes the files that repeat a failure. docs/exploring.md
// describes their format.
package saved

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

const version = 1

// A File is a saved failure.
type File struct {
	Version int      `json:"linpoint_failure"`
	Subject string   `json:"subject"`
	Kind    rig.Kind `json:"kind"`
	Before  []call   `json:"before"`
	Threads [][]call `json:"threads"`
	After   []call   `json:"after"`
	// Controlled says that it has a schedule. Otherwise it is for real threads.
	Controlled bool     `json:"controlled"`
	Annotated  bool     `json:"annotated"`
	Schedule   []string `json:"schedule"`
	// Rewritten is set if it was found by "linpoint test".
	Rewritten *setting `json:"rewritten,omitempty"`
}

// A setting is a sched.Setting.
type setting struct {
	Seed uint64   `json:"seed,string"`
	Racy []string `json:"racy"`
}

// Setting returns what the schedule needs to be repeated.
func (f *File) Setting() sched.Setting {
	if f.Rewritten == nil {
		return sched.Setting{}
	}
	return sched.Setting{Seed: f.Rewritten.Seed, Racy: slices.Sorted(slices.Values(f.Rewritten.Racy))}
}

// A call has its arguments twice: as the draws that make them, and as text, by which to tell
// that the draws still do.
type call struct {
	Method string   `json:"method"`
	Text   string   `json:"text"`
	Draws  []uint64 `json:"draws"`
}

var kindNames = []string{sched.Start: "start", sched.Call: "call", sched.Assert: "assert", sched.Load: "read", sched.Store: "write", sched.Acquire: "acquire", sched.Release: "release"}

// Describe returns a step of a schedule, counted from 1, as files have it.
func Describe(schedule []sched.Event, step int) string {
	if step > len(schedule) {
		return "nothing"
	}
	e := schedule[step-1]
	if e.Picked > 0 {
		return fmt.Sprint(e.Thread, " ", kindNames[e.Kind], " ", e.Picked)
	}
	return fmt.Sprint(e.Thread, " ", kindNames[e.Kind])
}

// Write saves a failure in a folder, under a name made from its content, and returns its path.
func Write(folder, subject string, f *rig.Failure, rewritten bool) (path string, err error) {
	calls := func(calls []scenario.Call) []call {
		out := []call{}
		for _, c := range calls {
			out = append(out, call{c.Method.Name, c.Op().Call(), append([]uint64{}, c.Draws...)})
		}
		return out
	}
	before, threads, after := f.Scenario.Phases()
	file := File{version, subject, f.Kind(), calls(before), [][]call{}, calls(after), f.Repeatable, f.Annotated, []string{}, nil}
	if rewritten && f.Repeatable {
		file.Rewritten = &setting{f.Setting.Seed, append([]string{}, f.Setting.Racy...)}
	}
	for _, thread := range threads {
		file.Threads = append(file.Threads, calls(thread))
	}
	for step := 1; step <= len(f.Schedule) && f.Repeatable; step++ {
		file.Schedule = append(file.Schedule, Describe(f.Schedule, step))
	}
	text, err := json.MarshalIndent(file, "", " ")
	if err = cmp.Or(err, os.MkdirAll(folder, 0o777)); err != nil {
		return "", err
	}
	sum := sha256.Sum256(text)
	path = filepath.Join(folder, fmt.Sprintf("%s-%x.json", safeName(subject), sum[:4]))
	temporary, err := os.CreateTemp(folder, ".saving-*")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.Remove(temporary.Name()) }() // it is gone if all went well
	_, err = temporary.Write(append(text, '\n'))
	if err = cmp.Or(err, temporary.Chmod(0o644), temporary.Close()); err != nil {
		return "", err
	}
	return path, os.Rename(temporary.Name(), path)
}

// FolderOf returns a relative path for the failures of a test, which is no other test's.
func FolderOf(test string) string {
	names := strings.Split(test, "/")
	for i, name := range names {
		if sum := sha256.Sum256([]byte(name)); safeName(name) != name {
			names[i] = fmt.Sprintf("%s-%x", safeName(name), sum[:4])
		}
	}
	return filepath.Join(names...)
}

// safeName returns a name that any file system and any shell can take as it is.
func safeName(name string) string {
	name = strings.Trim(regexp.MustCompile(`[^\pL\pN_]+`).ReplaceAllString(name, "-"), "-")
	return cmp.Or(fmt.Sprintf("%.60s", name), "subject")
}

// Read reads a saved failure. An error names the file.
func Read(path string) (*File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if text, _, err = transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), text); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f, decoder := new(File), json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(f) // which goes on past a bad field, so that the version is known
	malformed := func(offset int64, cause any) error {
		line := 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n"))
		return fmt.Errorf("%s:%d: not a saved failure: %v", path, line, cause)
	}
	syntax, isSyntax := errors.AsType[*json.SyntaxError](err)
	wrong, isWrong := errors.AsType[*json.UnmarshalTypeError](err)
	rest := bytes.TrimSpace(text[decoder.InputOffset():])
	switch {
	case isSyntax:
		return nil, malformed(syntax.Offset, err)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, malformed(int64(len(text)), "unexpected end of JSON input")
	case len(rest) > 0:
		return nil, malformed(int64(bytes.LastIndex(text, rest)), "there is more after the first JSON value")
	case f.Version > version:
		return nil, fmt.Errorf("%s: the file has format version %d, and this linpoint reads version %d", path, f.Version, version)
	case isWrong:
		return nil, malformed(wrong.Offset, fmt.Sprintf("%q cannot be a JSON %s", wrong.Field, wrong.Value))
	case f.Version != version:
		return nil, fmt.Errorf(`%s: not a saved failure: it has no "linpoint_failure" version`, path)
	}
	if err := cmp.Or(err, f.checkWhole()); err != nil {
		return nil, fmt.Errorf("%s: the saved failure is damaged: %w", path, err)
	}
	return f, nil
}

// checkWhole looks for damage after which a replay would pass without repeating anything.
func (f *File) checkWhole() error {
	switch {
	case !slices.Contains(rig.Kinds, f.Kind):
		return fmt.Errorf("%q is no kind of failure", f.Kind)
	case f.Before == nil || f.Threads == nil || f.After == nil:
		return errors.New(`it needs "before", "threads" and "after"`)
	case len(f.Schedule) > 0 && (!f.Controlled || len(f.Threads) == 0 && f.Rewritten == nil):
		return errors.New(`it has a "schedule", but is not "controlled" or has no "threads"`)
	}
	return nil
}

// Restore returns the file's scenario and schedule, or says why it does not fit the methods.
func (f *File) Restore(methods []*scenario.Method) (s *scenario.Scenario, schedule []sched.Event, err error) {
	calls := func(saved []call) (calls []scenario.Call) {
		for _, c := range saved {
			i := slices.IndexFunc(methods, func(m *scenario.Method) bool { return m.Name == c.Method && m.Arity() == len(c.Draws) })
			if i < 0 {
				err = cmp.Or(err, fmt.Errorf("no method that is tested can make the call %q", c.Text))
				continue
			}
			if calls = append(calls, methods[i].Call(c.Draws...)); calls[len(calls)-1].Op().Call() != c.Text {
				err = cmp.Or(err, fmt.Errorf("the call %q now comes out as %s", c.Text, calls[len(calls)-1].Op().Call()))
			}
		}
		return calls
	}
	var threads [][]scenario.Call
	for _, thread := range f.Threads {
		if threads = append(threads, calls(thread)); len(thread) == 0 || len(threads) > sched.MaxThreads {
			err = cmp.Or(err, fmt.Errorf("a scenario has up to %d threads, none of them empty", sched.MaxThreads))
		}
	}
	s = scenario.New(calls(f.Before), threads, calls(f.After))
	for _, step := range f.Schedule {
		var e sched.Event
		var name string
		n, _ := fmt.Sscan(step, &e.Thread, &name, &e.Picked)
		kind := slices.Index(kindNames, name)
		known := e.Thread > 0 && int(e.Thread) <= len(threads) || f.Rewritten != nil && e.Thread <= sched.MaxThreads
		if n != len(strings.Fields(step)) || kind < 0 || !known {
			err = cmp.Or(err, fmt.Errorf("%q is no step of its threads", step))
		}
		e.Kind = sched.AccessKind(max(kind, 0))
		schedule = append(schedule, e)
	}
	return s, schedule, err
}
