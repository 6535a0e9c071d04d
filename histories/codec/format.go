package codec

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"sync"
)

// A Format is a kind of history file.
type Format string

// The formats.
const (
	Native    Format = "native"
	EDN       Format = "edn"
	JepsenLog Format = "jepsen-log"
	Calls     Format = "calls"
	Intervals Format = "intervals"
)

type format struct {
	name  Format
	tools string
	// begins matches the start of such a file. The first format that matches is taken.
	begins func() *regexp.Regexp
	read   func(*input) error
}

// pattern puts off compiling, since most runs need only one.
func pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

const hashComments = `\s*(?:#.*\s*)*`

var formats = []format{
	{Native, "linpoint", pattern(`\A\s*(?:\[\s*)?(?:\{\s*(?:["}]|\z)|\]\s*\z)`), readNative},
	{Calls, "Violin, LiMo", pattern(`(?i)\A` + hashComments + `(?:#\s*@object|\[[^\]\s]+\]\s*(?:call|return)\b)`), readCalls},
	{Intervals, "LinP, fptlin", pattern(`(?i)\A` + hashComments + `(?:#[ \t]*(?:stack|queue|priority-?queue|set|rmw|semaphore)[ \t\r]*(?:\n|\z)|(?:[a-z_]+[ \t]+-?\d+[ \t]+\d+[ \t]+\d|(?:\d+[ \t]+){3}[a-z]))`), readIntervals},
	{EDN, "Jepsen, Knossos, MIT 6.5840", pattern(`\A(?:[\s,\[(]|;.*)*(?:#[\w.:/-]+\s*)?(?:\{(?:[\s,]|;.*)*:|[\])]\s*\z)`), readEDN},
	{JepsenLog, "Jepsen's history.txt and logs", pattern(`jepsen|(?i)(?:\d|nemesis)\s+:(?:invoke|ok|fail|info)\s`), readJepsenLog},
}

// Formats returns the formats that [Read] takes.
func Formats() (names []Format) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// Tools names the tools that write a format.
func (f Format) Tools() string {
	found, _ := formatOf(f, nil)
	return found.tools
}

// formatOf returns the format with the given name, or if that is empty, the one that a
// file with this start is in.
func formatOf(name Format, head []byte) (format, error) {
	var names []string
	for _, f := range formats {
		if names = append(names, string(f.name)); f.name == name || name == "" && f.begins().Match(head) {
			return f, nil
		}
	}
	if name != "" {
		return format{}, fmt.Errorf("unknown format %q; the formats are %s", name, strings.Join(names, ", "))
	}
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' && line[0] != ';' {
			return format{}, fmt.Errorf("%w (%s); it begins %.40q", ErrFormat, strings.Join(names, ", "), line)
		}
	}
	return format{}, errNoOperations
}
