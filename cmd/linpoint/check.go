package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/histories/report"
	"github.com/linpoint/linpoint/models"
)

var checkCommand = command{
	name: "check", operands: "FILE...", summary: "check recorded histories, or folders of them; - is standard input",
	example: "--model register --html why.html history.edn",
	define: func(flags *pflag.FlagSet) runFunc {
		c := &checker{source: newSource(flags)}
		flags.StringVar((*string)(&c.engine), "engine", string(check.Auto), "auto, search or porcupine")
		flags.DurationVar(&c.timeout, "timeout", time.Minute, "time for each file, after which it is unknown; 0 for no limit")
		flags.StringVar(&c.memoryText, "max-memory", "", "`SIZE` at which a file is unknown; 0 for no limit (default: half the machine's, at most 8GiB)")
		flags.StringVar(&c.corePath, "core", "", "save the core of a violation to `FILE`, as a native history")
		flags.StringVar(&c.htmlPath, "html", "", "draw the verdict as a page in `FILE`")
		return c.run
	},
}

type checker struct {
	*source
	engine                         check.Engine
	timeout                        time.Duration
	memoryText, corePath, htmlPath string
}

// A checkLine is the outcome for one file.
type checkLine struct {
	File      string       `json:"file"`
	Model     string       `json:"model"`
	Ops       int          `json:"ops"`
	Engine    check.Engine `json:"engine"`
	Seconds   float64      `json:"seconds"`
	Verdict   string       `json:"verdict"`
	Message   string       `json:"message"`
	Format    codec.Format `json:"format,omitempty"`
	Kind      string       `json:"kind,omitempty"`
	CoreLines []int        `json:"core_lines,omitempty"`
	Fallback  string       `json:"fallback,omitempty"`
	Truncated bool         `json:"truncated,omitempty"`

	file   codec.File
	model  *models.Model
	result check.Result
}

const verdictError = "error"

var checkStatus = map[string]status{
	string(check.Linearisable): statusOK, string(check.Violation): statusFailure,
	string(check.Unknown): statusUndecided, verdictError: statusBadInput,
}

func (c *checker) parseFlags() (err error) {
	if engines := []check.Engine{check.Auto, check.Search, check.Porcupine}; !slices.Contains(engines, c.engine) {
		return fmt.Errorf("unknown engine %q; the engines are auto, search, porcupine", c.engine)
	}
	if c.timeout < 0 {
		return fmt.Errorf("--timeout must not be negative, but is %v", c.timeout)
	}
	if c.MaxMemory, err = memoryLimit(c.memoryText); err != nil {
		return err
	}
	return c.source.parseFlags()
}

func (c *checker) run(ctx context.Context, out *console, operands []string) (status, error) {
	if err := c.parseFlags(); err != nil {
		return statusBadInput, err
	}
	targets := expand(operands)
	if len(targets) == 0 {
		return statusBadInput, errors.New("name at least one history file, or - for standard input")
	} else if len(targets) > 1 && c.corePath+c.htmlPath != "" {
		return statusBadInput, errors.New("--core and --html are for one history at a time")
	}
	overall, counts := statusOK, map[string]int{}
	for i, t := range targets {
		heading := fmt.Sprintf("[%d/%d] %.50s", i+1, len(targets), printable(t.name))
		out.progress(heading)
		line, start := checkLine{File: t.name, Engine: c.engine}, time.Now()
		if t.err == nil {
			t.err = c.check(ctx, out, heading, &line)
		}
		if errors.Is(t.err, codec.ErrLimit) {
			line.Verdict, line.Message = string(check.Unknown), t.err.Error()
		} else if t.err != nil {
			line.Verdict, line.Message = verdictError, locate(t.name, t.err)
		}
		line.Seconds = time.Since(start).Seconds()
		line.print(out)
		overall = worse(overall, checkStatus[line.Verdict])
		counts[line.Verdict]++
		if err := c.save(out, line); err != nil {
			return statusBadInput, err
		}
	}
	if len(targets) > 1 && !out.json {
		out.printf("%d files: %d linearisable, %d violation, %d unknown, %d error\n", len(targets),
			counts[string(check.Linearisable)], counts[string(check.Violation)], counts[string(check.Unknown)], counts[verdictError])
	}
	return overall, nil
}

func (c *checker) check(ctx context.Context, out *console, heading string, line *checkLine) (err error) {
	if c.timeout > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	if line.file, line.model, err = c.read(ctx, line.File, out.stdin); err != nil {
		return err
	}
	h := line.file.History
	line.Model, line.Ops, line.Format, line.Truncated = line.file.Model, h.Len(), line.file.Format, line.file.Truncated
	r, err := check.History(ctx, line.model, h, check.Options{Engine: c.engine, MaxMemory: c.MaxMemory, Progress: func(ordered int) {
		out.progress(fmt.Sprintf("%s: %s of %s ordered", heading, humanize.Comma(int64(ordered)), humanize.Comma(int64(h.Len()))))
	}})
	if err != nil {
		return err
	}
	line.result, line.Engine, line.Verdict, line.Message, line.Fallback = r, r.Engine, string(r.Verdict), r.Message, r.Fallback
	if r.Core != nil {
		line.Kind = map[bool]string{false: "not-linearisable", true: "wrong-point"}[r.WrongPoint]
		for i := range min(r.Core.History.Len(), 1000) {
			line.CoreLines = append(line.CoreLines, r.Core.History.At(i).Line)
		}
	}
	return nil
}

// save writes the files that the flags ask for.
func (c *checker) save(out *console, line checkLine) (err error) {
	if core := line.file; c.corePath != "" && line.result.Core != nil {
		core.History = line.result.Core.History
		err = writeWhole(out, c.corePath, line.File, func(w io.Writer) error { return codec.Write(w, core) })
	}
	if c.htmlPath != "" && line.result.Verdict != "" && err == nil {
		err = writeWhole(out, c.htmlPath, line.File, func(w io.Writer) error {
			return report.HTML(w, line.File, line.model, line.file.History, line.result)
		})
	}
	return err
}

func (line checkLine) print(out *console) {
	if out.json {
		printJSON(out, line)
		return
	} else if line.Verdict == verdictError {
		out.complain(errors.New(line.Message))
		return
	}
	out.printf("%s: %s", printable(line.File), out.paint(checkStatus[line.Verdict], line.Verdict))
	if line.Ops > 0 {
		out.printf(" (%s, %s, %s, %.2f s)", line.Model, english.Plural(line.Ops, "operation", ""), line.Engine, line.Seconds)
	}
	var text string
	if line.Message != "" {
		text += line.Message + "\n"
	}
	if line.Fallback != "" && (line.Seconds > 1 || line.result.Verdict == check.Unknown) {
		text += "no monitor could take it: " + line.Fallback + "\n"
	}
	if line.Truncated {
		text += "the end of the file was left out, and the verdict is on the rest\n"
	}
	if line.result.Core != nil {
		text += "\n" + report.Core(line.model, line.result.Core) + "\n"
	}
	out.printf("\n")
	for row := range strings.Lines(printable(text)) {
		out.printf("%s\n", strings.TrimRight("  "+row, " \n"))
	}
}
