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

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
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
		flags.Var(&c.shard, "shard", "check the I'th of N parts of the files, for \"linpoint merge\"")
		return c.run
	},
}

type checker struct {
	*source
	engine                         check.Engine
	timeout                        time.Duration
	memoryText, corePath, htmlPath string
	shard                          shard
}

// A checkLine is the outcome for one file.
type checkLine struct {
	results.Check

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
	stamp, verdicts := results.Stamp{Version: results.Version}, tally{}
	if name := func(t target) string { return t.name }; c.shard.of > 0 {
		all := distinct(targets, name)
		targets, stamp.Shard = share(c.shard, all), describeShard(c.shard, c.flags, all, name)
		if stamp.Shard.Inputs, stamp.Shard.Lines = len(all), len(targets); len(targets) == 0 {
			out.complain(fmt.Errorf("none of the files falls to shard %v", &c.shard))
		}
	}
	for i, t := range targets {
		if ctx.Err() != nil {
			out.complain(fmt.Errorf("interrupted, with %d of %d files not checked", len(targets)-i, len(targets)))
			return worse(verdicts.conclude(out), statusUndecided), nil
		}
		heading := fmt.Sprintf("[%d/%d] %.50s", i+1, len(targets), printable(t.name))
		out.progress(heading)
		line, start := checkLine{Check: results.Check{File: t.name, Engine: string(c.engine), Stamp: stamp}}, time.Now()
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
		verdicts[line.Verdict]++
		if err := c.save(out, line); err != nil {
			return statusBadInput, err
		}
	}
	return verdicts.conclude(out), nil
}

// A tally counts files by their verdicts.
type tally map[string]int

// conclude returns the exit status, and prints the counts if there were several files.
func (t tally) conclude(out *console) (overall status) {
	files := 0
	for verdict, n := range t {
		files, overall = files+n, worse(overall, checkStatus[verdict])
	}
	if files > 1 && !out.json {
		out.printf("%d files: %d linearisable, %d violation, %d unknown, %d error\n", files,
			t[string(check.Linearisable)], t[string(check.Violation)], t[string(check.Unknown)], t[verdictError])
	}
	return overall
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
	line.Model, line.Ops, line.Format, line.Truncated = line.file.Model, h.Len(), string(line.file.Format), line.file.Truncated
	r, err := check.History(ctx, line.model, h, check.Options{Engine: c.engine, MaxMemory: c.MaxMemory, Progress: func(ordered int) {
		out.progress(fmt.Sprintf("%s: %s of %s ordered", heading, humanize.Comma(int64(ordered)), humanize.Comma(int64(h.Len()))))
	}})
	if err != nil {
		return err
	}
	line.result, line.Engine, line.Verdict, line.Message, line.Fallback = r, string(r.Engine), string(r.Verdict), r.Message, r.Fallback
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
		printJSON(out, line.Check)
		return
	} else if line.Verdict == verdictError {
		out.complain(errors.New(line.Message))
		return
	}
	out.printf("%s: %s", printable(line.File), out.paint(checkStatus[line.Verdict], line.Verdict))
	if line.Ops > 0 {
		out.printf(" (%s, %s, %s, %.2f s)", printable(line.Model), english.Plural(line.Ops, "operation", ""), printable(line.Engine), line.Seconds)
	}
	var text string
	if line.Message != "" {
		text += line.Message + "\n"
	}
	if line.Fallback != "" && (line.Seconds > 1 || line.Verdict == string(check.Unknown)) {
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
