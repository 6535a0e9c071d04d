package catalog_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
)

// An action is where one is declared in an annotation file.
type action struct {
	name       string
	first, end int // lines, from 0
}

var actionHead = regexp.MustCompile(`^\s*action\s+(\w+)`)

// actionsIn finds the actions of a file. Each runs on over the lines that are indented further.
func actionsIn(text string) (actions []action) {
	indent := func(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }
	lines := strings.Split(text, "\n")
	for first, line := range lines {
		if head := actionHead.FindStringSubmatch(line); head != nil {
			end := first + 1
			for end < len(lines) && indent(lines[end]) > indent(line) {
				end++
			}
			actions = append(actions, action{head[1], first, end})
		}
	}
	return actions
}

// without returns text with the lines of an action left blank.
func without(text string, a action) string {
	lines := strings.Split(text, "\n")
	clear(lines[a.first:a.end])
	return strings.Join(lines, "\n")
}

// A copier keeps a copy of each file that is read through it.
type copier struct {
	fs.FS
	files map[string]string
}

func (c copier) ReadFile(name string) ([]byte, error) {
	text, err := fs.ReadFile(c.FS, name)
	if err == nil {
		c.files[name] = string(text)
	}
	return text, err
}

// proofOf returns, by name, the annotation files of a subject and all those that they use.
func proofOf(t *testing.T, s harness.Subject) map[string]string {
	t.Helper()
	fsys, names := s.Annotations()
	c := copier{fsys, map[string]string{}}
	if _, err := s.Run(t.Context(), harness.Explore, harness.Annotations(c, names...), harness.Seed(1), harness.Executions(1)); err != nil {
		t.Fatal(s.Name(), err)
	}
	return c.files
}

// exploreWith explores a subject with one of its annotation files replaced, until it fails. A run
// goes on long after a step breaks the annotations, so the first runs are short.
func exploreWith(t *testing.T, s harness.Subject, proof map[string]string, file, text string) (r harness.Result) {
	t.Helper()
	altered := fstest.MapFS{}
	for name, original := range proof {
		altered[name] = &fstest.MapFile{Data: []byte(original)}
	}
	altered[file].Data = []byte(text)
	_, names := s.Annotations()
	for executions := 250; executions <= 64_000 && r.Verdict != harness.Fail; executions *= 4 {
		var err error
		r, err = s.Run(t.Context(), harness.Explore, harness.Annotations(altered, names...),
			harness.Schedules(harness.Random), harness.Seed(1), harness.Executions(executions))
		if err != nil {
			t.Fatal(err)
		}
	}
	return r
}

// An action that can be deleted is not being checked: no step needs it, or another allows the same.
func TestEveryActionIsNeeded(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	each(t, false, func(t *testing.T, s harness.Subject) {
		if !s.Annotated() {
			t.Skip("has no annotations")
		}
		proof := proofOf(t, s)
		for file, text := range proof {
			for _, a := range actionsIn(text) {
				t.Run(path.Base(file)+"/"+a.name, func(t *testing.T) {
					r := exploreWith(t, s, proof, file, without(text, a))
					if r.Verdict != harness.Fail || r.Failure.Kind != harness.Annotation {
						t.Errorf("the annotations do not fail without %s:%d\n%v", file, a.first+1, r)
					}
				})
			}
		}
	})
}

// This makes sure that TestEveryActionIsNeeded misses no file.
func TestEveryFileWithActionsBelongsToACorrectSubject(t *testing.T) {
	var used []string
	for _, s := range catalog.All() {
		if s.Expect() == "" && s.Annotated() {
			for _, text := range proofOf(t, s) {
				used = append(used, text)
			}
		}
	}
	structures, found := os.DirFS(".."), 0
	err := fs.WalkDir(structures, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".rgsep" || strings.Contains(name, "testdata/") {
			return err
		}
		text, err := fs.ReadFile(structures, name)
		actions := actionsIn(string(text))
		if found += len(actions); len(actions) > 0 && !slices.Contains(used, string(text)) {
			t.Errorf("no correct subject uses the actions of %s", name)
		}
		return err
	})
	if err != nil || found == 0 {
		t.Errorf("found %d actions: %v", found, err)
	}
}
