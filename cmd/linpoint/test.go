package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/gotest"
	"github.com/linpoint/linpoint/cmd/linpoint/internal/instrument"
)

var testCommand = command{
	name: "test", operands: "[PACKAGE...]", example: "-run TestQueue -v ./...",
	summary:      "go test and its flags, with the code under the scheduler",
	foreignFlags: true,
	define: func(flags *pflag.FlagSet) runFunc {
		flags.Uint64("seed", 0, "the seed of each test that gives none (default: a new one, which is printed)")
		flags.Duration("budget", 0, "the time for each test that gives none (default 5s)")
		flags.Var(new(shard), "shard", "run the I'th of N parts of each test's scenarios")
		flags.StringArray("leave", nil, "do not rewrite the packages at or below this import `PATH`; may be repeated")
		return func(ctx context.Context, out *console, args []string) (status, error) {
			return runTests(ctx, out, flags, args)
		}
	},
}

const exampleTest = `A whole test, in a file whose name ends in _test.go:

  import "github.com/linpoint/linpoint/harness"

  func TestQueue(t *testing.T) { harness.Check(t, NewQueue) }

To get that package, point the module at a checkout of linpoint:

  go mod edit -replace github.com/linpoint/linpoint=/path/to/linpoint
  go mod tidy`

// passedOn has the flags that reach harness.Check through the environment.
var passedOn = []string{"seed", "budget", "shard"}

func runTests(ctx context.Context, out *console, flags *pflag.FlagSet, args []string) (status, error) {
	a, err := gotest.Parse(args, append(slices.Clone(passedOn), "leave")...)
	if err != nil {
		return statusBadInput, err
	}
	for _, name := range passedOn {
		for _, value := range a.Take(name) {
			err = errors.Join(err, flags.Set(name, value), os.Setenv("LINPOINT_"+strings.ToUpper(name), value))
		}
	}
	for _, folder := range a.Take("C") {
		err = errors.Join(err, os.Chdir(folder))
	}
	if err != nil {
		return statusBadInput, err
	}

	out.progress("rewriting")
	build, err := instrument.Prepare(ctx, instrument.Options{Patterns: a.Patterns, Flags: a.Selecting(), Leave: a.Take("leave"), Cache: cacheFolder()})
	switch out.progress(""); {
	case ctx.Err() != nil && err != nil:
		return statusUndecided, nil
	case errors.Is(err, instrument.ErrNoLinpoint):
		return statusBadInput, fmt.Errorf("there is no harness.Check test to run, since %w. %s", err, exampleTest)
	case err != nil:
		return statusBadInput, err
	}
	defer func() { _ = build.Close() }() // the files are temporary

	// Vet would report on the copies.
	summary, err := a.Run(ctx, out, out.stderr, append(build.Flags, "-vet=off")...)
	if err != nil {
		return statusBadInput, err
	}
	return concludeTests(ctx, out, a, build, summary)
}

func concludeTests(ctx context.Context, out *console, a *gotest.Arguments, build *instrument.Build, s gotest.Summary) (status, error) {
	given := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return a.Value(name) != "" })
	}
	unbuilt := len(s.Unbuilt) > 0 || s.Refused && s.BuildOutput != ""
	switch {
	case ctx.Err() != nil:
		return statusUndecided, nil
	case (unbuilt || build.Skipped != nil) && !a.Compile(ctx, out, out.stderr):
		return statusBadInput, nil
	case build.Skipped != nil:
		return statusBadInput, fmt.Errorf("some packages compile, and yet could not be loaded to be rewritten, so the results do not count. "+
			"If this linpoint was built with an older Go, install it again:\n%w", build.Skipped)
	case unbuilt:
		return statusBadInput, build.Blame(s.BuildOutput)
	case s.Refused:
		return statusBadInput, nil
	case !build.UsesHarness && !given("c", "n", "list"):
		return statusBadInput, errors.New("no test here calls harness.Check, so nothing was explored. " + exampleTest)
	case s.Failed:
		return statusFailure, nil
	case s.Undecided > 0:
		return statusUndecided, nil
	case s.Checks > 0 || given("c", "n", "list"):
		return statusOK, nil
	case given("run", "skip", "short"):
		out.complain(errors.New("none of the tests that were run calls harness.Check, so nothing was explored"))
		return statusOK, nil
	}
	return statusBadInput, errors.New("no test that was run calls harness.Check, so nothing was explored. " + exampleTest)
}
