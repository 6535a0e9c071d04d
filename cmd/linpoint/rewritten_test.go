package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// withGo lets a script run the go command on a module that requires this checkout, with no network.
// Its command "module DIR" writes such a module's go.mod and go.sum.
func withGo(tb testing.TB) testscript.Params {
	text, err := exec.Command("go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOMOD").Output()
	var settings map[string]string
	if err != nil || json.Unmarshal(text, &settings) != nil {
		tb.Fatal("go env:", err)
	}
	root := filepath.Dir(settings["GOMOD"])
	// With no more requirements than these, the go command needs nothing that this test did not.
	list := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if .Version}}require {{.Path}} {{.Version}}{{end}}{{end}}",
		"./harness", "golang.org/x/sync/semaphore")
	list.Dir = root
	if text, err = list.Output(); err != nil {
		tb.Fatal("go list:", err)
	}
	requirements := strings.Join(slices.Compact(slices.Sorted(strings.Lines(string(text)))), "")
	params := scripts("testdata/rewritten")
	params.Setup = func(env *testscript.Env) error {
		env.Vars = append(env.Vars, "HOME="+env.WorkDir, "ROOT="+root, "GOPROXY=off",
			"GOCACHE="+settings["GOCACHE"], "GOMODCACHE="+settings["GOMODCACHE"])
		return nil
	}
	params.Cmds["module"] = func(ts *testscript.TestScript, _ bool, args []string) {
		const self = "github.com/linpoint/linpoint"
		mod := "module example.com/" + args[0] + "\n\ngo 1.26.0\n" + requirements + "require " + self + " v0.0.0\n\nreplace " + self + " => " + root + "\n"
		ts.Check(os.WriteFile(ts.MkAbs(args[0]+"/go.mod"), []byte(mod), 0o666))
		ts.Check(os.WriteFile(ts.MkAbs(args[0]+"/go.sum"), []byte(ts.ReadFile(filepath.Join(root, "go.sum"))), 0o666))
	}
	return params
}

func TestRewrittenScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("builds other programs, which the race detector would not see")
	}
	testscript.Run(t, withGo(t))
}
