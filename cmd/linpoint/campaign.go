package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

// A campaign runs subjects in one mode or both. It is what verify, stress and
// explore share.
type campaign struct {
	modes  []harness.Mode
	faults bool // a subject succeeds by failing as expected

	flags                      *pflag.FlagSet
	seed                       uint64
	threads, ops, executions   int
	budget                     time.Duration
	annotations                []string
	strategy, folder, htmlPath string
	reclaim                    string
	coverage                   bool
	shard                      shard
}

func newCampaign(flags *pflag.FlagSet, modes ...harness.Mode) *campaign {
	c := &campaign{modes: modes, flags: flags}
	flags.Uint64Var(&c.seed, "seed", 0, "fixes the scenarios and schedules (default: a new one, which is printed)")
	flags.IntVar(&c.threads, "threads", 0, "threads in each scenario (default: 2 or 3)")
	flags.IntVar(&c.ops, "ops", 0, "operations on each thread (default: 1 to 3)")
	flags.DurationVar(&c.budget, "budget", 2*time.Second, "time for each subject and mode; half that for the stress of verify, and 10s for exploring with both --threads and --ops")
	flags.IntVar(&c.executions, "executions", 0, "stop after this many executions, with no time limit unless --budget is given")
	flags.StringVar(&c.reclaim, "reclaim", "", "test the form of each structure that reuses its nodes, under this `SCHEME`: "+strings.Join(schemeNames(), ", "))
	flags.Var(&c.shard, "shard", "run the I'th of N parts of the scenarios, for \"linpoint merge\"; the seed is then 1 unless given")
	flags.StringVar(&c.folder, "out", "", "the `DIR` in which failures are saved (default: linpoint in the user's cache folder)")
	flags.StringVar(&c.htmlPath, "html", "", "draw the first failure as a page in `FILE`")
	if modes[len(modes)-1] == harness.Explore {
		flags.StringArrayVar(&c.annotations, "annotations", nil, "check this .rgsep `FILE` instead of the subject's own; may be repeated")
		flags.StringVar(&c.strategy, "strategy", string(harness.Mixed), "mixed, random, pct, bounded or exhaustive")
		flags.BoolVar(&c.coverage, "coverage", false, "show how often each action and assertion was exercised")
	}
	return c
}

// exhaustingBudget is for an exploration that may well end by itself.
const exhaustingBudget = 10 * time.Second

// budgetFor returns the budget of a mode. It is the scheduler that must catch a
// seeded fault, and it stops when it has, so by default it gets all that it may need.
func (c *campaign) budgetFor(mode harness.Mode) time.Duration {
	switch given := c.flags.Changed; {
	case given("budget"):
	case c.faults:
		return map[harness.Mode]time.Duration{harness.Stress: 250 * time.Millisecond, harness.Explore: 30 * time.Second}[mode]
	case mode == harness.Stress && len(c.modes) > 1: // exploration finds more in the time
		return c.budget / 2
	case mode == harness.Explore && given("threads") && given("ops"):
		return exhaustingBudget
	}
	return c.budget
}

func (c *campaign) options(mode harness.Mode) []harness.Option {
	given := c.flags.Changed
	options := []harness.Option{harness.Seed(c.seed), harness.SaveIn(cmp.Or(c.folder, filepath.Join(cacheFolder(), "failures")))}
	add := func(wanted bool, option harness.Option) {
		if wanted {
			options = append(options, option)
		}
	}
	add(given("strategy"), harness.Schedules(harness.Strategy(c.strategy)))
	add(given("shard") && !c.faults, harness.Shard(c.shard.index, c.shard.of))
	add(given("threads"), harness.Threads(c.threads))
	add(given("ops"), harness.Ops(c.ops))
	add(given("executions"), harness.Executions(c.executions))
	add(given("budget") || !given("executions"), harness.Budget(c.budgetFor(mode)))
	add(given("annotations"), harness.Annotations(paths{}, c.annotations...))
	return options
}

func cacheFolder() string {
	folder, err := os.UserCacheDir()
	if err != nil {
		folder = os.TempDir()
	}
	return filepath.Join(folder, "linpoint")
}

// paths opens files by their paths as the user typed them.
type paths struct{}

func (paths) Open(name string) (fs.File, error) { return os.Open(name) }

func schemeNames() (names []string) {
	for _, s := range scheme.All() {
		names = append(names, s.Name)
	}
	return names
}

func (c *campaign) named(names []string) (subjects []harness.Subject, err error) {
	for _, name := range names {
		if c.flags.Changed("reclaim") {
			if strings.Contains(name, "+") {
				return nil, fmt.Errorf("%q names its scheme already, so leave out --reclaim", name)
			}
			name += "+" + c.reclaim
		}
		s, err := catalog.Named(name)
		if err != nil {
			return nil, err
		}
		subjects = append(subjects, s)
	}
	return subjects, nil
}

func (c *campaign) runNamed(ctx context.Context, out *console, names []string) (status, error) {
	if len(names) == 0 {
		return statusBadInput, errors.New(`name at least one subject; "linpoint list" shows them`)
	}
	subjects, err := c.named(names)
	if err != nil {
		return statusBadInput, err
	}
	return c.run(ctx, out, subjects)
}

// divide returns the subjects that this shard runs, and what its lines say of it. A seeded fault
// may need one scenario of many, so each falls whole to one shard.
func (c *campaign) divide(subjects []harness.Subject) ([]harness.Subject, *results.Shard) {
	if c.shard.of == 0 {
		return subjects, nil
	}
	subjects = distinct(subjects, harness.Subject.Name)
	description := describeShard(c.shard, c.flags, subjects, harness.Subject.Name)
	if description.Settings["--seed"] = fmt.Sprint(c.seed); c.faults {
		description.Inputs, subjects = len(subjects), share(c.shard, subjects)
	}
	description.Lines = len(subjects) * len(c.modes)
	return subjects, description
}

func (c *campaign) run(ctx context.Context, out *console, subjects []harness.Subject) (overall status, err error) {
	if !c.flags.Changed("seed") {
		if c.seed = 1; c.shard.of == 0 {
			c.seed = rand.Uint64N(1e9)
		}
	}
	subjects, shard := c.divide(subjects)
	done := sheet{faults: c.faults, coverage: c.coverage}
	var first *harness.Failure
	for i, s := range subjects {
		if ctx.Err() != nil {
			out.complain(fmt.Errorf("interrupted, with %d of %d subjects not run", len(subjects)-i, len(subjects)))
			overall = worse(overall, statusUndecided)
			break
		}
		o, failure, err := c.runOne(ctx, out, s, shard, fmt.Sprintf("[%d/%d]", i+1, len(subjects)))
		if err != nil {
			out.complain(fmt.Errorf("%s: %w", s.Name(), err))
			overall = statusBadInput
			continue
		}
		done.outcomes, first = append(done.outcomes, o), cmp.Or(first, failure)
	}
	if overall = worse(overall, done.conclude(out)); first != nil && c.htmlPath != "" {
		err = writeWhole(out, c.htmlPath, "", first.WriteHTML)
	}
	return overall, err
}

// runOne runs a subject in each mode, and returns the gravest failure too, if there is one.
func (c *campaign) runOne(ctx context.Context, out *console, s harness.Subject, shard *results.Shard, heading string) (o outcome, _ *harness.Failure, _ error) {
	var all []harness.Result
	for _, mode := range c.modes {
		out.progress(fmt.Sprint(heading, " ", mode, " ", s.Name()))
		r, err := s.Run(ctx, mode, c.options(mode)...)
		if err != nil {
			return nil, nil, err
		}
		line := results.NewRun(r)
		line.Expect, line.Shard = s.Expect(), shard
		if all, o = append(all, r), append(o, line); out.json {
			printJSON(out, line)
		}
	}
	return o, harness.Gravest(all...).Failure, nil
}
