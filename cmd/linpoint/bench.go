package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/bench/report"
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

var benchCommand = command{
	name: "bench", summary: "check schemes of memory reclamation, and measure them",
	example: "--structure treiber --scheme hazard,epoch --stall --html stall.html",
	define:  func(flags *pflag.FlagSet) runFunc { return newBenchmark(flags).run },
}

// A benchmark is the flags of bench.
type benchmark struct {
	flags               *pflag.FlagSet
	config              bench.Options
	structures, schemes []string
	maxMemory           string
	outputs             []*benchOutput
}

// A benchOutput is a form of the results that goes to a file, if one is named.
type benchOutput struct {
	flag, usage, path string
	write             func(io.Writer, *bench.Results) error
}

func newBenchmark(flags *pflag.FlagSet) *benchmark {
	b := &benchmark{flags: flags, outputs: []*benchOutput{
		{flag: "csv", usage: "write CSV to `FILE`; - is standard output", write: report.CSV},
		{flag: "benchstat", usage: "write each repeat to `FILE`, in the format that benchstat reads", write: report.Benchstat},
		{flag: "html", usage: "write a page of plots to `FILE`", write: report.HTML},
	}}
	c := &b.config
	flags.StringSliceVar(&b.structures, "structure", nil, "a `LIST` from "+strings.Join(reclaimingNames(), ", ")+" (default: all)")
	flags.StringSliceVar(&b.schemes, "scheme", nil, "a `LIST` from "+strings.Join(schemeNames(), ", ")+" (default: all but immediate)")
	flags.IntSliceVar(&c.Threads, "threads", nil, "a `LIST` of numbers of threads (default: 1, half of the cores, and all)")
	flags.IntSliceVar(&c.Reads, "reads", nil, "a `LIST` of shares of operations that only read, in per cent (default: 50,90)")
	flags.DurationVar(&c.Duration, "duration", 0, "of each repeat (default: what makes the run about a minute, and at most 500ms)")
	flags.DurationVar(&c.Warmup, "warmup", 0, "before each repeat (default: a quarter of the duration)")
	flags.IntVar(&c.Repeats, "repeats", 3, "how often each combination is measured")
	flags.IntVar(&c.Size, "size", 256, "about how many items a structure holds")
	flags.BoolVar(&c.Stall, "stall", false, "park one more thread while it holds protection")
	flags.StringVar(&b.maxMemory, "max-memory", "512MiB", "end a repeat whose heap grows by more than this `SIZE`")
	flags.Uint64Var(&c.Seed, "seed", 0, "varies the operations, and the order of the schemes")
	for _, o := range b.outputs {
		flags.StringVar(&o.path, o.flag, "", o.usage)
	}
	return b
}

// configure turns the flags into b.config. To the library, a zero means the default; here it
// is a mistake, or for the warm-up means none.
func (b *benchmark) configure() (err error) {
	c, given := &b.config, b.flags.Changed
	if c.Structures, err = lookUpAll(b.structures, lockfree.Named); err != nil {
		return err
	}
	if c.Schemes, err = lookUpAll(b.schemes, scheme.Named); err != nil {
		return err
	}
	if c.MaxMemory, err = humanize.ParseBytes(b.maxMemory); err != nil || c.MaxMemory == 0 {
		return fmt.Errorf("--max-memory takes a size such as 512MB, not %q", b.maxMemory)
	}
	switch {
	case given("structure") && len(c.Structures) == 0, given("scheme") && len(c.Schemes) == 0:
		return errors.New("--structure and --scheme each need at least one name")
	case given("duration") && c.Duration == 0, c.Repeats == 0, c.Size == 0:
		return errors.New("--duration, --repeats and --size must be more than zero")
	case given("warmup") && c.Warmup == 0:
		c.Warmup = time.Nanosecond
	}
	return nil
}

func lookUpAll[T any](names []string, lookUp func(string) (T, error)) (all []T, err error) {
	var seen []string
	for _, name := range names {
		if name = strings.TrimSpace(name); slices.Contains(seen, name) {
			continue
		}
		one, err := lookUp(name)
		if err != nil {
			return nil, err
		}
		seen, all = append(seen, name), append(all, one)
	}
	return all, nil
}

func (b *benchmark) run(ctx context.Context, out *console, operands []string) (status, error) {
	if len(operands) > 0 {
		return statusBadInput, fmt.Errorf("bench takes no arguments, but was given %q; choose with --structure and --scheme", operands[0])
	}
	if err := cmp.Or(b.configure(), b.checkOutputs(out)); err != nil {
		return statusBadInput, err
	}
	if out.live {
		b.config.Progress = showProgress(out)
	}
	results, err := bench.Run(ctx, b.config)
	if out.progress(""); results == nil || len(results.Measurements) == 0 && ctx.Err() == nil {
		return statusBadInput, err
	}

	overall := statusOK
	if err != nil {
		out.complain(fmt.Errorf("the run was cut short: %w", err))
		overall = statusUndecided
	}
	for _, m := range results.Measurements {
		overall = worse(overall, map[harness.Verdict]status{harness.Fail: statusFailure, harness.Unknown: statusUndecided}[m.Verdict])
	}
	if len(results.Measurements) == 0 {
		return overall, nil
	}
	return overall, b.write(out, results)
}

// showProgress draws a bar through the console, which knows when to remove it.
func showProgress(out *console) func(done, total int, what string) {
	var bar *progressbar.ProgressBar
	return func(done, total int, what string) {
		if bar == nil {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(io.Discard), progressbar.OptionSetWidth(16),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true), progressbar.OptionSetRenderBlankState(true))
		}
		_ = bar.Set(done) // it only writes to io.Discard
		out.progress(strings.TrimSpace(bar.String()) + " " + what)
	}
}
