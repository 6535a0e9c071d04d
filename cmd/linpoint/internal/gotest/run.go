package gotest

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A Summary is what came of the tests.
type Summary struct {
	// Checks counts the tests that called harness.Check, and Undecided those that it skipped.
	Checks, Undecided int
	// Failed says that a test or a test binary failed, and Refused that the go command did for any
	// other reason.
	Failed, Refused bool
	// Unbuilt has the packages whose tests could not be built, and BuildOutput what was said of them.
	Unbuilt     []string
	BuildOutput string
}

// An event is a line of "go test -json".
type event struct{ Action, Package, Test, Output, FailedBuild string }

// report matches the start of what harness.Check logs.
var report = regexp.MustCompile(`^\s+.*\.go:\d+: linpoint: `)

// Run runs the tests with further flags, and prints their output in the form that the arguments ask
// for. It holds back what the compiler says.
//
// The go command is always asked for JSON, since it would otherwise hide the report of a test that
// passes, with what that did not cover.
func (a *Arguments) Run(ctx context.Context, stdout, stderr io.Writer, further ...string) (s Summary, err error) {
	command := goCommand(ctx, a.line(slices.Concat(further, []string{"-json"})...))
	command.Stdin, command.Stderr = os.Stdin, stderr
	pipe, err := command.StdoutPipe()
	if err != nil {
		return s, err
	}
	if err := command.Start(); err != nil {
		return s, err
	}
	asJSON, checks := a.Value("json") != "", map[[2]string]bool{}
	p := &printer{w: stdout, verbose: a.Value("v") != ""}
	for lines := bufio.NewReader(pipe); err == nil; {
		var line string
		line, err = lines.ReadString('\n')
		var e event
		if json.Unmarshal([]byte(line), &e) != nil {
			e = event{Output: line}
		}
		test := [2]string{e.Package, e.Test}
		checks[test] = checks[test] || e.Test != "" && report.MatchString(e.Output)
		switch s.take(e, checks[test]); {
		case strings.HasPrefix(e.Action, "build-"):
		case asJSON:
			p.write(line)
		default:
			p.take(e)
		}
	}
	p.finish()
	err = command.Wait()
	if _, exited := errors.AsType[*exec.ExitError](err); exited || ctx.Err() != nil {
		s.Refused, err = !s.Failed && ctx.Err() == nil, nil
	}
	return s, err
}

func (s *Summary) take(e event, isCheck bool) {
	switch {
	case e.Action == "build-output":
		s.BuildOutput += e.Output
	case e.FailedBuild != "":
		s.Unbuilt = append(s.Unbuilt, e.Package)
	case e.Action == "fail":
		s.Failed = true
	case e.Action == "skip" && isCheck:
		s.Undecided++
	}
	if isCheck && isEnd(e) {
		s.Checks++
	}
}

func isEnd(e event) bool { return e.Action == "pass" || e.Action == "fail" || e.Action == "skip" }

// Compile builds the tests as they are, prints the compiler's errors, and reports whether there
// were none.
func (a *Arguments) Compile(ctx context.Context, stdout, stderr io.Writer) bool {
	line := slices.Concat([]string{"test", "-c", "-vet=off", "-o", os.DevNull}, a.Selecting())
	if a.Value("json") != "" {
		line = append(line, "-json")
	} else {
		stdout = io.Discard
	}
	command := goCommand(ctx, append(line, a.Patterns...))
	command.Stdout, command.Stderr = stdout, stderr
	return command.Run() == nil
}

func goCommand(ctx context.Context, args []string) *exec.Cmd {
	command := exec.CommandContext(ctx, "go", args...)
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) }
	command.WaitDelay = 5 * time.Second
	return command
}
