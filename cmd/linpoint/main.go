// Linpoint tests concurrent data structures, and checks recorded histories, for
// linearisability. Run "linpoint help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/pflag"
)

// A status is an exit status.
type status int

const (
	statusOK        status = 0
	statusFailure   status = 1
	statusBadInput  status = 2
	statusUndecided status = 3
)

// worse returns the status that outranks the other.
func worse(a, b status) status {
	rank := []status{statusOK, statusUndecided, statusFailure, statusBadInput}
	return rank[max(slices.Index(rank, a), slices.Index(rank, b))]
}

// A command is a subcommand.
type command struct {
	name, operands, summary, example string
	// foreignFlags says that the function gets all the arguments, and parses the flags itself.
	foreignFlags bool
	// define adds the command's flags, and returns the function that runs it.
	define func(*pflag.FlagSet) runFunc
}

// An error from a runFunc is bad usage or input.
type runFunc func(ctx context.Context, out *console, operands []string) (status, error)

var commands = []command{verifyCommand, stressCommand, exploreCommand, replayCommand, testCommand, checkCommand, convertCommand, benchCommand, mergeCommand, listCommand}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process
	os.Exit(int(run(ctx, newConsole(), os.Args[1:])))
}

func run(ctx context.Context, out *console, args []string) status {
	if len(args) == 0 {
		usage(out.stderr)
		return statusBadInput
	}
	if slices.Contains([]string{"version", "--version", "-version"}, args[0]) {
		out.printf("linpoint %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return statusOK
	}
	if slices.Contains([]string{"help", "--help", "-h"}, args[0]) {
		if len(args) == 1 || args[1] == "help" {
			usage(out)
			return statusOK
		}
		args = []string{args[1], "--help"}
	}
	result, err := dispatch(ctx, out, args[0], args[1:])
	if err = errors.Join(err, out.err); err != nil {
		out.complain(err)
		return statusBadInput
	}
	return result
}

func dispatch(ctx context.Context, out *console, name string, args []string) (status, error) {
	var names []string
	for _, c := range commands {
		if names = append(names, c.name); c.name == name {
			return c.run(ctx, out, args)
		}
	}
	return statusBadInput, fmt.Errorf("unknown command %q; the commands are %s", name, strings.Join(names, ", "))
}

func (c command) run(ctx context.Context, out *console, args []string) (status, error) {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	flags.BoolVar(&out.json, "json", false, "print one JSON object per line")
	run := c.define(flags)
	if c.foreignFlags && !slices.ContainsFunc(args, func(arg string) bool { return slices.Contains([]string{"--help", "-help", "-h"}, arg) }) {
		return run(ctx, out, args)
	} else if c.foreignFlags {
		args = []string{"--help"}
	}
	switch err := flags.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		out.printf("Usage: linpoint %s [flags] %s\n\n%s.\n\nFlags:\n%s\nExample:\n  linpoint %s %s\n",
			c.name, c.operands, strings.ToUpper(c.summary[:1])+c.summary[1:], flags.FlagUsagesWrapped(100), c.name, c.example)
		return statusOK, nil
	case err != nil:
		return statusBadInput, fmt.Errorf("%w\n\nThe flags of %s are:\n%s", err, c.name, strings.TrimRight(flags.FlagUsagesWrapped(100), "\n"))
	}
	return run(ctx, out, flags.Args())
}

func usage(w io.Writer) {
	var b strings.Builder
	b.WriteString("Linpoint tests concurrent data structures and recorded histories for linearisability.\n\nUsage:\n")
	for _, c := range commands {
		fmt.Fprintf(&b, "  linpoint %-22s%s\n", c.name+" "+c.operands, c.summary)
	}
	b.WriteString("\nRun \"linpoint help COMMAND\" for its flags and an example, or \"linpoint --version\".\n" +
		"Exit status: 0 nothing wrong, 1 a violation or failure, 2 bad usage or input, 3 undecided.\n")
	_, _ = io.WriteString(w, b.String()) // there is nowhere left to report a failure
}
