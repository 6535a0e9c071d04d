package bench

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// Run checks each structure under each scheme, and measures those that pass. Nothing else in the
// process should be running, least of all the harness.
//
// Every combination is measured once before any is repeated, with the schemes in a new order each
// time, so that a machine that changes speed is unfair to none.
//
// If ctx ends, or threads hang and would spoil what follows, Run returns an error together with
// the combinations that have figures or have failed. The results are nil if the options are at fault.
func Run(ctx context.Context, options Options) (*Results, error) {
	machine := thisMachine()
	c, err := options.complete(machine.Cores)
	if err != nil {
		return nil, err
	}
	r := &run{Results: Results{Machine: machine, Options: c}}
	r.total = len(c.Structures) * len(c.Schemes) * (1 + len(c.Reads)*len(c.Threads)*c.Repeats)
	for _, structure := range c.Structures {
		if err == nil {
			err = r.plan(ctx, structure)
		}
	}
	order := rand.New(rand.NewPCG(c.Seed, 0))
	for round := 0; round < c.Repeats && err == nil; round++ {
		err = r.round(ctx, order)
	}
	r.Measurements = slices.DeleteFunc(r.Measurements, func(m Measurement) bool { return m.Verdict == harness.Pass && m.Repeats == nil })
	return &r.Results, err
}

type run struct {
	Results
	done, total int
}

func (r *run) announce(format string, args ...any) {
	if r.Options.Progress != nil {
		r.Options.Progress(r.done, r.total, fmt.Sprintf(format, args...))
	}
	r.done++
}

// plan checks a structure under each scheme, and adds its measurements, as yet with no figures.
func (r *run) plan(ctx context.Context, structure subject.Structure) error {
	var checked []Measurement
	for _, s := range r.Options.Schemes {
		r.announce("checking %s, %s", structure.Name(), s.Name)
		m, err := check(ctx, structure, s)
		if err != nil {
			return fmt.Errorf("%s under %s: %w", structure.Name(), s.Name, err)
		}
		checked = append(checked, m)
	}
	for _, reads := range r.Options.Reads {
		for _, threads := range r.Options.Threads {
			for _, m := range checked {
				m.Threads, m.Reads, m.Stalled, m.Oversubscribed = threads, reads, r.Options.Stall, threads > r.Machine.Cores
				r.Measurements = append(r.Measurements, m)
			}
		}
	}
	return nil
}

// A correctness run has a fixed seed and is bounded by executions, so that the same combinations
// pass on any machine. The limit of time is only for a structure that is very slow.
var checkExecutions = map[harness.Mode]int{harness.Explore: 3000, harness.Stress: 1000}

const checkingLimit = 10 * time.Second

func check(ctx context.Context, structure subject.Structure, s reclaim.Scheme) (Measurement, error) {
	m := Measurement{Structure: structure.Name(), Scheme: s.Name, Verdict: harness.Unknown}
	tested := structure.Subject("", s, harness.Seed(1), harness.Budget(checkingLimit))
	// Exploration goes first, since the scheduler stops a faulty structure more surely.
	for _, mode := range []harness.Mode{harness.Explore, harness.Stress} {
		result, err := tested.Run(ctx, mode, harness.Executions(checkExecutions[mode]))
		if err = errors.Join(err, ctx.Err()); err != nil {
			return m, err
		}
		switch m.Reused += result.Counts["nodes reused"]; {
		case result.Verdict == harness.Fail:
			m.reject(result.Failure.Kind, result.Failure.Findings[0].Message)
			return m, nil
		case mode == harness.Explore: // stress may convict, but is too short to acquit
			m.Verdict, m.Message = result.Verdict, result.Message
		}
	}
	return m, nil
}

// round measures each combination once. Those that differ only in their scheme are neighbours.
func (r *run) round(ctx context.Context, order *rand.Rand) error {
	c := &r.Options
	perStructure := len(r.Measurements) / len(c.Structures)
	for first := 0; first < len(r.Measurements); first += len(c.Schemes) {
		seed := order.Uint64()
		for _, k := range order.Perm(len(c.Schemes)) {
			m := &r.Measurements[first+k]
			r.announce("%s, %s, %s, %d%% reads", m.Structure, m.Scheme, english.Plural(m.Threads, "thread", ""), m.Reads)
			if m.Verdict != harness.Pass || m.Blocked {
				continue
			}
			t := trial{Options: c, structure: c.Structures[first/perStructure], scheme: c.Schemes[k], threads: m.Threads, reads: m.Reads, seed: seed}
			one, err := t.measure(ctx)
			if broken, isCrash := errors.AsType[*crash](err); isCrash {
				r.reject(m, broken)
				if !broken.stuck {
					continue
				}
			}
			if err != nil {
				return fmt.Errorf("%s under %s: %w", m.Structure, m.Scheme, err)
			}
			m.add(one)
		}
	}
	return nil
}

// reject fails every measurement of the same structure and scheme.
func (r *run) reject(culprit *Measurement, c *crash) {
	for i := range r.Measurements {
		if m := &r.Measurements[i]; m.Structure == culprit.Structure && m.Scheme == culprit.Scheme {
			m.reject(c.kind, c.message)
		}
	}
}
