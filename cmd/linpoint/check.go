package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
)

var checkCommand = command{
	name: "check", operands: "FILE...", summary: "check recorded histories; - is standard input", example: "--model queue run.jsonl",
	define: func(flags *pflag.FlagSet) runFunc {
		c := new(checker)
		flags.StringVar(&c.modelName, "model", "", "the model, in place of the file's own; \"linpoint list\" shows them")
		flags.StringVar(&c.initialText, "initial", "", "the model's first state, as `JSON`, in place of the file's own")
		flags.StringVar((*string)(&c.options.Engine), "engine", string(check.Auto), "auto, search or porcupine")
		flags.DurationVar(&c.timeout, "timeout", time.Minute, "time for each file, after which it is unknown; 0 for no limit")
		flags.StringVar(&c.memoryText, "max-memory", "4GiB", "heap `SIZE` at which a file is unknown; 0 for no limit")
		return c.run
	},
}

type checker struct {
	modelName, initialText, memoryText string
	timeout                            time.Duration

	model   *models.Model
	initial models.Value
	options check.Options
}

// A checkLine is the outcome for one file.
type checkLine struct {
	File    string       `json:"file"`
	Model   string       `json:"model"`
	Ops     int          `json:"ops"`
	Engine  check.Engine `json:"engine"`
	Seconds float64      `json:"seconds"`
	Verdict string       `json:"verdict"`
	Message string       `json:"message"`
	Kind    string       `json:"kind,omitempty"`
}

const verdictError = "error"

var checkStatus = map[string]status{
	string(check.Linearisable): statusOK, string(check.Violation): statusFailure,
	string(check.Unknown): statusUndecided, verdictError: statusBadInput,
}

func (c *checker) parseFlags() (err error) {
	if engines := []check.Engine{check.Auto, check.Search, check.Porcupine}; !slices.Contains(engines, c.options.Engine) {
		return fmt.Errorf("unknown engine %q; the engines are auto, search, porcupine", c.options.Engine)
	}
	if c.timeout < 0 {
		return fmt.Errorf("--timeout must not be negative, but is %v", c.timeout)
	}
	if c.options.MaxMemory, err = humanize.ParseBytes(c.memoryText); err != nil {
		return fmt.Errorf("--max-memory takes a size such as 512MB, not %q", c.memoryText)
	}
	if c.initialText != "" && c.initial.UnmarshalJSON([]byte(c.initialText)) != nil {
		return fmt.Errorf(`--initial takes JSON, such as 0, '"text"' or '[1,2]', not %s`, c.initialText)
	}
	if c.modelName != "" {
		c.model, err = models.Named(c.modelName)
	}
	return err
}

func (c *checker) run(ctx context.Context, out *console, files []string) (status, error) {
	if err := c.parseFlags(); err != nil {
		return statusBadInput, err
	}
	if len(files) == 0 {
		return statusBadInput, errors.New("name at least one history file, or - for standard input")
	}
	overall := statusOK
	for i, name := range files {
		out.progress(fmt.Sprintf("[%d/%d] %.60s", i+1, len(files), printable(name)))
		line, start := checkLine{File: name, Engine: c.options.Engine}, time.Now()
		if err := c.check(ctx, out.stdin, &line); err != nil {
			line.Verdict, line.Message = verdictError, locate(name, err)
		}
		line.Seconds = time.Since(start).Seconds()
		line.print(out)
		overall = worse(overall, checkStatus[line.Verdict])
	}
	return overall, nil
}

func (c *checker) check(ctx context.Context, stdin io.Reader, line *checkLine) error {
	file, err := readFile(line.File, stdin)
	if err != nil {
		return err
	}
	line.Ops = file.History.Len()
	model, err := c.modelFor(file)
	if err != nil {
		return err
	}
	line.Model = model.Name()
	if c.timeout > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	result, err := check.History(ctx, model, file.History, c.options)
	if err != nil {
		return err
	}
	line.Engine, line.Verdict, line.Message = result.Engine, string(result.Verdict), result.Message
	if result.WrongPoint {
		line.Kind = "wrong-point"
	} else if result.Verdict == check.Violation {
		line.Kind = "not-linearisable"
	}
	return nil
}

func readFile(name string, stdin io.Reader) (codec.File, error) {
	if name == "-" {
		return codec.Read(stdin)
	}
	f, err := os.Open(name)
	if err != nil {
		return codec.File{}, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return codec.Read(f)
}

func (c *checker) modelFor(file codec.File) (model *models.Model, err error) {
	if model = c.model; model == nil && file.Model == "" {
		var names []string
		for _, m := range models.All() {
			names = append(names, m.Name())
		}
		return nil, fmt.Errorf("the file names no model; give --model, one of %s", strings.Join(names, ", "))
	}
	if model == nil {
		if model, err = models.Named(file.Model); err != nil {
			return nil, err
		}
	}
	if c.initialText != "" {
		file.Initial = c.initial
	}
	if file.Initial.IsNull() {
		return model, nil
	}
	return model.WithInitial(file.Initial)
}

// locate words an error in a file as "file:line: cause".
func locate(name string, err error) string {
	if at, ok := errors.AsType[*histories.LineError](err); ok {
		return fmt.Sprintf("%s:%d: %v", name, at.Line, at.Err)
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return fmt.Sprintf("%s: %v", name, err)
}

func (line checkLine) print(out *console) {
	switch {
	case out.json:
		printJSON(out, line)
	case line.Verdict == verdictError:
		out.complain(errors.New(line.Message))
	default:
		out.printf("%s: %s (%s, %s operations, %s, %.2f s)\n", printable(line.File), out.paint(checkStatus[line.Verdict], line.Verdict),
			line.Model, humanize.Comma(int64(line.Ops)), line.Engine, line.Seconds)
		if line.Message != "" {
			out.printf("  %s\n", printable(line.Message))
		}
	}
}
