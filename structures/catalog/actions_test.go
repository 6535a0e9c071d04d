package catalog_test

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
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

// A file is an annotation file that a subject takes actions from.
type file struct {
	name, text string
	actions    []action // those that the subject takes
	// replace returns the option that runs the subject with other text in the file.
	replace func(text string) harness.Option
}

// An overlay is a file system with one file replaced.
type overlay struct {
	fs.FS
	name, text string
}

func (o overlay) Open(name string) (fs.File, error) {
	if name == o.name {
		return fstest.MapFS{name: {Data: []byte(o.text)}}.Open(name)
	}
	return o.FS.Open(name)
}

// openFile finds the subject's own proof, or else one that it uses from the library of another
// package. Both a proof and a library are named after their folder.
func openFile(t *testing.T, s harness.Subject, name string) *file {
	t.Helper()
	library, inner, used := strings.Cut(name, "/")
	if !used {
		library, inner = strings.TrimSuffix(name, ".rgsep"), name
	}
	folder := os.DirFS(filepath.Join("..", library))
	text, err := fs.ReadFile(folder, inner)
	if err != nil {
		t.Fatal(s.Name(), err)
	}
	return &file{name: name, text: string(text), replace: func(text string) harness.Option {
		if used {
			return harness.Library(library, overlay{folder, inner, text})
		}
		return harness.Annotations(overlay{folder, name, text}, name)
	}}
}

// filesOf returns, by name, the files that have the actions of a subject.
func filesOf(t *testing.T, s harness.Subject) map[string]*file {
	t.Helper()
	r, err := s.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(1))
	if err != nil {
		t.Fatal(s.Name(), err)
	}
	files := map[string]*file{}
	for _, c := range r.Coverage {
		if !strings.HasPrefix(c.Name, "action ") {
			continue
		}
		name, line, _ := strings.Cut(c.Where, ":")
		if files[name] == nil {
			files[name] = openFile(t, s, name)
		}
		declared := actionsIn(files[name].text)
		i := slices.IndexFunc(declared, func(a action) bool { return strconv.Itoa(a.first+1) == line })
		if i < 0 {
			t.Fatalf("%s does not start a line at %s", c.Name, c.Where)
		}
		files[name].actions = append(files[name].actions, declared[i])
	}
	for name, f := range files {
		again, err := s.Run(t.Context(), harness.Explore, f.replace(f.text), harness.Seed(1), harness.Executions(1))
		if err != nil || !slices.Equal(again.Coverage, r.Coverage) {
			t.Fatalf("%s is another proof with %s replaced by itself: %v", s.Name(), name, err)
		}
	}
	return files
}

// exploreUntilFailure makes short runs first, since a run goes on long after a step breaks the annotations.
func exploreUntilFailure(t *testing.T, s harness.Subject, proof harness.Option) (r harness.Result) {
	t.Helper()
	for executions := 250; executions <= 64_000 && r.Verdict != harness.Fail; executions *= 4 {
		var err error
		r, err = s.Run(t.Context(), harness.Explore, proof, harness.Schedules(harness.Random), harness.Seed(1), harness.Executions(executions))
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
		for _, f := range filesOf(t, s) {
			for _, a := range f.actions {
				t.Run(path.Base(f.name)+"/"+a.name, func(t *testing.T) {
					r := exploreUntilFailure(t, s, f.replace(without(f.text, a)))
					if r.Verdict != harness.Fail || r.Failure.Kind != harness.Annotation {
						t.Errorf("the annotations do not fail without %s:%d\n%v", f.name, a.first+1, r)
					}
				})
			}
		}
	})
}

func TestEveryActionOnDiskIsAmongThoseDeleted(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	deleted := map[string][]action{} // by the text of the file
	for _, s := range catalog.All() {
		if s.Expect() == "" && s.Annotated() {
			for _, f := range filesOf(t, s) {
				deleted[f.text] = append(deleted[f.text], f.actions...)
			}
		}
	}
	structures, found := os.DirFS(".."), 0
	err := fs.WalkDir(structures, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".rgsep" || strings.Contains(name, "testdata/") {
			return err
		}
		text, err := fs.ReadFile(structures, name)
		for _, a := range actionsIn(string(text)) {
			if found++; !slices.Contains(deleted[string(text)], a) {
				t.Errorf("no correct subject has the action %s of %s", a.name, name)
			}
		}
		return err
	})
	if err != nil || found == 0 {
		t.Errorf("found %d actions: %v", found, err)
	}
}

// The control: the failures above come from what was deleted, and not from the deleting.
func TestAnActionThatAnotherSubsumesCanBeDeleted(t *testing.T) {
	s, _ := catalog.Named("treiber")
	f := filesOf(t, s)["treiber.rgsep"]
	a := f.actions[0]
	twin := strings.Join(strings.Split(f.text, "\n")[a.first:a.end], "\n")
	r, err := s.Run(t.Context(), harness.Explore, f.replace(without(f.text, a)+strings.Replace(twin, a.name, "Twin", 1)),
		harness.Schedules(harness.Random), harness.Seed(1), harness.Executions(1000))
	if err != nil || r.Verdict != harness.Pass || !slices.ContainsFunc(r.Coverage, func(c harness.Coverage) bool { return c.Name == "action Twin" && c.Times > 0 }) {
		t.Error(r, err)
	}
}
