package main

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
)

var mergeCommand = command{
	name: "merge", operands: "FILE...", summary: "combine the --json results of several shards, or folders of them",
	example: "shard-1.json shard-2.json",
	define:  func(*pflag.FlagSet) runFunc { return merge },
}

func merge(_ context.Context, out *console, operands []string) (status, error) {
	if len(operands) == 0 {
		return statusBadInput, errors.New("name the files that the shards wrote with --json, or - for standard input")
	}
	var lines []results.Line
	var errs []error
	overall := statusOK
	for _, t := range expand(operands) {
		more, err := readResults(out, t)
		if errors.Is(err, results.ErrCutOff) {
			out.complain(errors.New(locate(t.name, err)))
			overall = statusUndecided
		} else if err != nil {
			errs = append(errs, errors.New(locate(t.name, err)))
		}
		lines = append(lines, more...)
	}
	if errs != nil {
		return statusBadInput, errors.Join(errs...)
	}
	whole, err := results.Merge(lines)
	if err != nil {
		return statusBadInput, err
	}

	overall = worse(overall, printChecks(out, whole.Checks))
	overall = worse(overall, printRuns(out, whole))
	for _, gap := range whole.Gaps {
		out.complain(errors.New(gap))
		overall = worse(overall, statusUndecided)
	}
	return overall, nil
}

func readResults(out *console, t target) ([]results.Line, error) {
	if t.err != nil {
		return nil, t.err
	} else if t.name == "-" {
		return results.Read(t.name, out.stdin)
	}
	f, err := os.Open(t.name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return results.Read(t.name, f)
}

func printChecks(out *console, checks []results.Check) status {
	verdicts := tally{}
	for _, c := range checks {
		checkLine{Check: c}.print(out)
		verdicts[c.Verdict]++
	}
	return verdicts.conclude(out)
}

func printRuns(out *console, whole *results.Campaign) status {
	s := sheet{faults: whole.Settings["--faults"] == "true"}
	for _, r := range whole.Runs {
		if out.json {
			printJSON(out, r)
		}
		i := slices.IndexFunc(s.outcomes, func(o outcome) bool { return o[0].Name() == r.Name() })
		if i < 0 {
			i, s.outcomes = len(s.outcomes), append(s.outcomes, nil)
		}
		s.outcomes[i] = append(s.outcomes[i], r)
	}
	return s.conclude(out)
}
