package project

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/tools/go/packages"
)

const (
	module = "github.com/linpoint/linpoint"
	root   = "../../../.."
)

// folders has the top folders. Each may import those before it.
var folders = []string{"models", "histories", "harness", "structures", "bench", "cmd"}

// walk calls visit with each Go file, whatever its build tags and its module.
func walk(t *testing.T, tree fs.FS, visit func(name string, source []byte)) {
	t.Helper()
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == ".git" || name == ".tools"):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go":
			return nil
		}
		source, err := fs.ReadFile(tree, name)
		if err == nil {
			visit(name, source)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// load asks the go command about packages of the module.
func load(t *testing.T, config packages.Config, patterns ...string) []*packages.Package {
	t.Helper()
	if testing.Short() {
		t.Skip("runs the go command, which the race detector would not see")
	}
	// go test repeats a cached pass unless a file that the test itself has read is changed.
	walk(t, os.DirFS(root), func(string, []byte) {})
	if _, err := os.ReadFile(root + "/go.mod"); err != nil {
		t.Fatal(err)
	}
	config.Dir = root
	loaded, err := packages.Load(&config, patterns...)
	if err != nil || len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("cannot load %v: %v", patterns, err)
	}
	return loaded
}

// misplaced returns what is wrong with the layout of a tree, and how many Go files it has.
func misplaced(t *testing.T, tree fs.FS) (faults []string, files int) {
	t.Helper()
	rank := func(name string) int {
		top, _, _ := strings.Cut(name, "/")
		return slices.Index(folders, top)
	}
	walk(t, tree, func(name string, source []byte) {
		if files++; rank(name) < 0 {
			faults = append(faults, fmt.Sprintf("%s: Go code belongs in one of %v", name, folders))
			return
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			if imported == "C" {
				faults = append(faults, name+": it uses cgo")
			} else if own, ok := strings.CutPrefix(imported, module+"/"); ok && rank(own) > rank(name) {
				faults = append(faults, fmt.Sprintf("%s: it imports %s, but a folder may import only those before it in %v", name, own, folders))
			}
		}
	})
	return faults, files
}

func TestImportsRunOneWay(t *testing.T) {
	faults, files := misplaced(t, os.DirFS(root))
	if len(faults) > 0 || files < len(folders) {
		t.Errorf("among %d files:\n%s", files, strings.Join(faults, "\n"))
	}
}

func TestEachFaultOfLayoutIsCaught(t *testing.T) {
	for _, c := range []struct{ name, imported, want string }{
		{"harness/a.go", module + "/models", ""},
		{"harness/a.go", module + "/harness/lin", ""},
		{"models/a.go", module + "/histories", "imports histories"},
		{"harness/a_test.go", module + "/structures/treiber", "imports structures/treiber"},
		{"bench/wild/a_windows.go", module + "/cmd/linpoint", "imports cmd/linpoint"},
		{"a.go", "fmt", "belongs in"},
		{"internal/a/a.go", "fmt", "belongs in"},
		{"cmd/a.go", "C", "cgo"},
	} {
		source := fmt.Appendf(nil, "//go:build tagged\n\npackage a\n\nimport %q\n", c.imported)
		faults, _ := misplaced(t, fstest.MapFS{c.name: {Data: source}})
		if (len(faults) == 0) != (c.want == "") || !strings.Contains(strings.Join(faults, "\n"), c.want) {
			t.Errorf("%s, which imports %s: got %q", c.name, c.imported, faults)
		}
	}
}

// compiled returns the packages that importing these compiles, rewritten or not, less the standard library.
func compiled(t *testing.T, patterns ...string) (all []*packages.Package) {
	t.Helper()
	for _, tags := range []string{"", "linpoint_rewritten"} {
		config := packages.Config{
			Mode:       packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
			BuildFlags: []string{"-tags=" + tags},
			Env:        append(os.Environ(), "CGO_ENABLED=1"), // or files that use cgo are left out
		}
		for pkg := range packages.Postorder(load(t, config, patterns...)) {
			if pkg.Module != nil {
				all = append(all, pkg)
			}
		}
	}
	return all
}

func TestATestCompilesNoHeavyLibrary(t *testing.T) {
	heavy := []string{
		"gonum.org/v1/plot", "github.com/olekukonko/tablewriter", "golang.org/x/tools", "golang.org/x/mod", "github.com/spf13/pflag",
	}
	heavyIn := func(patterns ...string) []string {
		all := compiled(t, patterns...)
		return slices.DeleteFunc(slices.Clone(heavy), func(library string) bool {
			return !slices.ContainsFunc(all, func(pkg *packages.Package) bool { return pkg.Module.Path == library })
		})
	}
	if found := heavyIn("./models/...", "./histories/...", "./harness/...", "./structures/...", "./bench"); len(found) > 0 {
		t.Errorf("a user's test would compile %v; only bench/report and the command may", found)
	}
	if found := heavyIn("./cmd/linpoint"); !slices.Equal(found, heavy) {
		t.Errorf("the command has only %v of %v, so the list is out of date", found, heavy)
	}
}

func TestNoLibraryUsesCgo(t *testing.T) {
	seen := map[string]bool{}
	for _, pkg := range compiled(t, "./...") {
		for _, name := range pkg.GoFiles {
			if seen[name] {
				continue
			}
			seen[name] = true
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
			if err != nil {
				t.Fatal(err)
			}
			for _, spec := range file.Imports {
				if spec.Path.Value == `"C"` {
					t.Errorf("%s uses cgo, in %s", pkg.PkgPath, name)
				}
			}
		}
	}
}
