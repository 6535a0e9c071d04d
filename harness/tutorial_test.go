package harness_test

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	tutorialFile   = regexp.MustCompile("(?s)This is `([\\w.]+)`:\n\n```\\w*\n(.*?)```")
	tutorialChange = regexp.MustCompile("(?m)^\\| `(.+)` \\| `(.+)` \\| `(.+)` \\| `(.+)` \\|$")
)

// TestTutorial runs the files of docs/tutorial.md in a module of their own, as they are and with
// each change in its table.
func TestTutorial(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a module")
	}
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	page := read("docs/tutorial.md")
	// Linpoint's own requirements stand in for go mod tidy, which would need the network.
	_, requirements, _ := strings.Cut(read("go.mod"), "\n")
	files := map[string]string{
		"go.sum": read("go.sum"),
		"go.mod": "module example.com/tally\n" + requirements +
			"require github.com/linpoint/linpoint v0.0.0\nreplace github.com/linpoint/linpoint => " + strconv.Quote(root) + "\n",
	}
	for _, block := range tutorialFile.FindAllStringSubmatch(page, -1) {
		files[block[1]] = block[2]
	}
	changes := tutorialChange.FindAllStringSubmatch(page, -1)
	if len(files) != 5 || len(changes) == 0 {
		t.Fatalf("found %d files and %d changes", len(files)-2, len(changes))
	}

	dir := t.TempDir()
	output, err := goTest(t, dir, files)
	if err != nil || !strings.Contains(output, "annotations held on") || strings.Contains(output, "never exercised") {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, change := range changes {
		name, old, replacement, want := change[1], change[2], change[3], change[4]
		changed := maps.Clone(files)
		changed[name] = strings.Replace(files[name], old, replacement, 1)
		if output, err := goTest(t, dir, changed); err == nil || !strings.Contains(output, want) {
			t.Errorf("with %s, want a failure that says %q, got %v\n%s", replacement, want, err, output)
		}
	}
}

// goTest writes the files of a module, and runs its tests. The program is kept, so that it is not
// linked again when only the annotations have changed.
func goTest(t *testing.T, dir string, files map[string]string) (string, error) {
	t.Helper()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	do := func(program string, args ...string) (string, error) {
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir, command.Env = dir, append(os.Environ(), "LINPOINT_SEED=1", "GOWORK=off", "GOPROXY=off")
		output, err := command.CombinedOutput()
		return string(output), err
	}
	program := filepath.Join(dir, "test.exe")
	if output, err := do("go", "test", "-c", "-o", program, "-vet=off", "-ldflags=-s -w"); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if err := os.RemoveAll(filepath.Join(dir, "testdata")); err != nil { // saved failures
		t.Fatal(err)
	}
	return do(program, "-test.v")
}
