package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"
	"golang.org/x/term"
)

// A console is where a command reads and prints. It keeps the first error in
// writing results.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	json           bool
	colour         bool
	live           bool // progress can be shown
	showing        bool // and is
	err            error
}

func newConsole() *console {
	capable := func(f *os.File) bool { return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" }
	return &console{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr,
		colour: capable(os.Stdout) && os.Getenv("NO_COLOR") == "",
		live:   capable(os.Stderr),
	}
}

// Write writes results.
func (c *console) Write(p []byte) (int, error) {
	c.progress("")
	n, err := c.stdout.Write(p)
	c.err = cmp.Or(c.err, err)
	return n, err
}

func (c *console) printf(format string, args ...any) { _, _ = fmt.Fprintf(c, format, args...) }

func (c *console) complain(err error) {
	c.progress("")
	_, _ = fmt.Fprintf(c.stderr, "linpoint: %s\n", printable(err.Error()))
}

// progress replaces the line of progress, which the empty string removes.
func (c *console) progress(text string) {
	if c.live && (c.showing || text != "") {
		_, _ = fmt.Fprintf(c.stderr, "\r\x1b[K%s", text)
		c.showing = text != ""
	}
}

func printJSON[T any](c *console, line T) {
	encoder := json.NewEncoder(c)
	encoder.SetEscapeHTML(false)
	c.err = cmp.Or(c.err, encoder.Encode(line))
}

func (c *console) table(header []string, rows [][]string) {
	t := tablewriter.NewTable(c, tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithHeaderAlignment(tw.AlignLeft))
	t.Header(header)
	c.err = cmp.Or(c.err, t.Bulk(rows), t.Render())
}

// paint colours text by the status that it stands for.
func (c *console) paint(s status, text string) string {
	if !c.colour {
		return text
	}
	code := map[status]int{statusOK: 32, statusFailure: 31, statusBadInput: 31, statusUndecided: 33}[s]
	return fmt.Sprintf("\x1b[%dm%s\x1b[0m", code, text)
}

// printable escapes the characters that a terminal would act on, but for newlines.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r == '\n' || unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
