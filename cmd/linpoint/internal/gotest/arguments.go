// Package gotest runs "go test", and reads what it prints.
package gotest

import (
	"fmt"
	"slices"
	"strings"
)

// The flags of go test that take a value, those that take none, and those that choose files.
var (
	valued = strings.Fields(`C asmflags bench benchtime blockprofile blockprofilerate buildmode compiler count covermode
		coverpkg coverprofile cpu cpuprofile exec fuzz fuzzminimizetime fuzztime gccgoflags gcflags installsuffix ldflags list
		memprofile memprofilerate mod modfile mutexprofile mutexprofilefraction o outputdir overlay p parallel pgo pkgdir run
		shuffle skip tags timeout toolexec trace vet`)
	switches = strings.Fields(`a artifacts asan benchmem buildvcs c cover failfast fullpath json linkshared modcacherw msan n
		race short trimpath v work x`)
	selecting = strings.Fields(`asan cover covermode coverpkg coverprofile mod modfile msan overlay race tags`)
)

// Arguments are a command line of go test.
type Arguments struct {
	Patterns []string
	flags    []flag
	// rest are for the test binary: all from -args on, and flags that go test does not know.
	rest []string
}

type flag struct{ name, value string }

// Parse divides a command line as go test does. The caller's own flags, which all take a value,
// are kept for Take.
func Parse(args []string, own ...string) (*Arguments, error) {
	a, listed := new(Arguments), false
	for len(args) > 0 {
		arg := args[0]
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		name, args = strings.TrimPrefix(name, "test."), args[1:]
		isFlag := strings.HasPrefix(arg, "-")
		listed = listed || isFlag && a.Patterns != nil
		switch {
		case !isFlag && !listed:
			a.Patterns = append(a.Patterns, arg)
		case !isFlag:
			a.rest = append(a.rest, arg)
		case name == "args" || name == "":
			a.rest, args = slices.Concat(a.rest, []string{arg}, args), nil
		case hasValue && (slices.Contains(switches, name) || slices.Contains(valued, name) || slices.Contains(own, name)):
			a.flags = append(a.flags, flag{name, value})
		case slices.Contains(switches, name):
			a.flags = append(a.flags, flag{name, "true"})
		case !slices.Contains(valued, name) && !slices.Contains(own, name):
			a.rest, listed = append(a.rest, arg), true
		case len(args) == 0:
			return nil, fmt.Errorf("the flag %s needs a value", arg)
		default:
			a.flags, args = append(a.flags, flag{name, args[0]}), args[1:]
		}
	}
	return a, nil
}

// Value returns the value of a flag, or "" if it is not given or is false.
func (a *Arguments) Value(name string) (value string) {
	for _, f := range a.flags {
		if f.name == name {
			value = f.value
		}
	}
	if slices.Contains(switches, name) && slices.Contains([]string{"false", "0"}, value) {
		return ""
	}
	return value
}

// Take removes a flag, and returns each of its values.
func (a *Arguments) Take(name string) (values []string) {
	a.flags = slices.DeleteFunc(a.flags, func(f flag) bool {
		if f.name == name {
			values = append(values, f.value)
		}
		return f.name == name
	})
	return values
}

// Selecting returns the flags that bear on which files are built.
func (a *Arguments) Selecting() (flags []string) {
	for _, f := range a.flags {
		if slices.Contains(selecting, f.name) {
			flags = append(flags, f.String())
		}
	}
	return flags
}

func (f flag) String() string { return "-" + f.name + "=" + f.value }

// line returns the arguments of the go command, with further flags that override a's.
func (a *Arguments) line(further ...string) []string {
	line := append([]string{"test"}, a.Patterns...) // so that a flag ends them
	for _, f := range a.flags {
		line = append(line, f.String())
	}
	return slices.Concat(line, further, a.rest)
}
