package project

import (
	"errors"
	"flag"
	"fmt"
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

var record = flag.Bool("record", false, "add new exported names to testdata/api.txt")

// public loads the packages that users may import. Those that need a build tag, such as
// harness/hooks, are no API, and the go command does not list them.
func public(t *testing.T, mode packages.LoadMode) []*packages.Package {
	t.Helper()
	var paths []string
	for _, pkg := range load(t, packages.Config{Mode: packages.NeedName | packages.NeedFiles}, "./...") {
		if pkg.Name != "main" && len(pkg.GoFiles) > 0 && !strings.Contains(pkg.PkgPath+"/", "/internal/") {
			paths = append(paths, pkg.PkgPath)
		}
	}
	return load(t, packages.Config{Mode: mode | packages.NeedName}, paths...)
}

func TestWhatIsExportedIsKept(t *testing.T) {
	var lines []string
	for _, pkg := range public(t, packages.NeedTypes) {
		lines = append(lines, listing(pkg.Types)...)
	}
	for _, line := range lines {
		if strings.Contains(line, "/internal/") {
			t.Errorf("a user cannot name the internal type in\n  %s", line)
		}
	}
	if err := compare(filepath.Join("testdata", "api.txt"), lines, *record); err != nil {
		t.Error(err)
	}
}

// compare says how lines differ from those in a file. If record is set, it adds the new ones to
// the file. It never takes one out, and records nothing while a promise is broken.
func compare(path string, lines []string, record bool) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	broken, added := lacking(promised, lines), lacking(lines, promised)
	show := func(lines []string) string { return "\n  " + strings.Join(lines, "\n  ") + "\n" }
	switch {
	case len(broken) > 0:
		message := "these are promised in " + path + ", and have been removed or changed:" + show(broken)
		if len(added) > 0 {
			message += "These are new:" + show(added)
		}
		return errors.New(message + "Users' code may rely on the old form. Restore it, and give the new form a name of its own")
	case len(added) == 0:
		return nil
	case !record:
		return fmt.Errorf("these are exported, and are not in %s:%sIf they are to be promised for good, run\n  go test ./cmd/linpoint/internal/project -record", path, show(added))
	}
	all := slices.Concat(promised, added)
	slices.Sort(all)
	return os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666)
}

func TestEachPublicPackageHasACommentAndAnExample(t *testing.T) {
	for _, pkg := range public(t, packages.NeedFiles) {
		names, err := filepath.Glob(filepath.Join(pkg.Dir, "*.go"))
		if err != nil {
			t.Fatal(err)
		}
		var files []*ast.File
		for _, name := range names {
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
		if !slices.ContainsFunc(files, func(f *ast.File) bool { return strings.HasPrefix(f.Doc.Text(), "Package "+pkg.Name+" ") }) {
			t.Errorf("%s has no package comment", pkg.PkgPath)
		}
		if !slices.ContainsFunc(doc.Examples(files...), func(e *doc.Example) bool { return e.Output != "" }) {
			t.Errorf("%s has no example with an Output comment", pkg.PkgPath)
		}
	}
}

const specimen = `package p

const Limit = 3
const Pass Verdict = "pass"

var Default *Queue[int]

type Verdict string
type Name = string
type Reader interface { Read() int }
type Guard interface { Reader; Enter() }
type Number interface { ~int | ~int64 }
type base struct { Size int }
type Queue[T any] struct { base; Label string; Each func(item T); hidden int }
type Key struct { n int }
type Row struct { File string "json:\"file\"" }

func (base) Len() int { return 0 }
func (q *Queue[T]) Put(item T) {}
func (Key) String() string { return "" }
func New[T comparable](size int, names ...string) (q *Queue[T], err error) { return }
func Watch(events <-chan map[string][2]int) {}
`

// edited returns the listing of the specimen, after replacing each old text by the new that follows it.
func edited(t *testing.T, oldNew ...string) []string {
	t.Helper()
	source := strings.NewReplacer(oldNew...).Replace(specimen)
	if len(oldNew) > 0 && source == specimen {
		t.Fatalf("the specimen has no %q", oldNew[0])
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return listing(pkg)
}

// recorded returns a file that has the specimen's listing, and a function that reads it.
func recorded(t *testing.T) (path string, read func() string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "api.txt")
	if err := errors.Join(os.WriteFile(path, nil, 0o666), compare(path, edited(t), true)); err != nil {
		t.Fatal(err)
	}
	return path, func() string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

func TestEachKindOfBreakIsCaught(t *testing.T) {
	path, read := recorded(t)
	before := read()
	for _, c := range []struct{ what, old, new, name string }{
		{"a function is removed", "func Watch", "func watch", "Watch"},
		{"a variable is removed", "var Default", "var other", "Default"},
		{"a variable's type", "Default *Queue[int]", "Default *Queue[uint]", "Default"},
		{"a constant is removed", "const Limit = 3", "", "Limit"},
		{"a constant's value", `"pass"`, `"ok"`, "Pass"},
		{"a constant's type", "Limit = 3", "Limit int = 3", "Limit"},
		{"a constant becomes a variable", "const Limit", "var Limit", "Limit"},
		{"a type is removed", "type Row", "type row", "Row"},
		{"an underlying type", "~int | ~int64", "~int | int64", "Number"},
		{"an alias becomes a type", "Name = string", "Name string", "Name"},
		{"a field is removed", "Label string;", "", "Queue.Label"},
		{"a field's type", "func(item T);", "func(item *T);", "Queue.Each"},
		{"a field's tag", `\"file\"`, `\"path\"`, "Row.File"},
		{"a promoted field is removed", "Size int", "size int", "Queue.Size"},
		{"a struct can no longer be compared", "{ n int }", "{ n []int }", "Key"},
		{"a method is removed", "Put(", "put(", "Queue.Put"},
		{"a promoted method is removed", "Len()", "length()", "Queue.Len"},
		{"a method's parameter", "Put(item T)", "Put(item T, n int)", "Queue.Put"},
		{"a method needs a pointer", "(Key) String", "(*Key) String", "Key.String"},
		{"a result", ", err error)", ")", "New"},
		{"a variadic parameter", "...string", "[]string", "New"},
		{"a constraint", "T comparable", "T Number", "New"},
		{"a channel's direction", "<-chan", "chan", "Watch"},
		{"an array's length", "[2]int", "[3]int", "Watch"},
		{"an interface loses a method", "; Enter()", "", "Guard"},
		{"an interface gains a method", "Enter()", "Enter(); Exit()", "Guard"},
		{"an interface gains a hidden method", "Enter()", "Enter(); exit()", "Guard"},
		{"an embedded interface gains a method", "Read() int", "Read() int; Close()", "Guard"},
	} {
		for _, record := range []bool{false, true} {
			err := compare(path, edited(t, c.old, c.new), record)
			if broken, _, _ := strings.Cut(fmt.Sprint(err), "These are new"); !strings.Contains(broken, "removed or changed") || !strings.Contains(broken, " p."+c.name+": ") {
				t.Errorf("%s: got %v", c.what, err)
			}
		}
	}
	if after := read(); after != before {
		t.Errorf("recording a break changed the file to\n%s", after)
	}
}

func TestWhatNoUserCanSeeMayChange(t *testing.T) {
	path, _ := recorded(t)
	for _, oldNew := range [][]string{
		{"item", "value", "size int", "n int"},
		{"[T", "[E", " T)", " E)"},
		{"hidden int", "hidden []string"},
		{"Reader; Enter()", "Enter(); Read() int"},
		{"base", "inner"},
	} {
		if err := compare(path, edited(t, oldNew...), false); err != nil {
			t.Errorf("%q: %v", oldNew, err)
		}
	}
}

func TestAnAdditionMustBeRecorded(t *testing.T) {
	path, read := recorded(t)
	before, lines := read(), edited(t, "hidden int", "Extra int")
	const line = "p.Queue.Extra: field int\n"
	if err := fmt.Sprint(compare(path, lines, false)); !strings.Contains(err, line) || !strings.Contains(err, "-record") || read() != before {
		t.Errorf("got %s", err)
	}
	if err := errors.Join(compare(path, lines, true), compare(path, lines, false)); err != nil {
		t.Error(err)
	}
	if after := read(); !strings.Contains(after, line) || strings.Replace(after, line, "", 1) != before {
		t.Errorf("the file became\n%s", after)
	}
}
