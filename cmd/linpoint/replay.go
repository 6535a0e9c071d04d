package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
)

var replayCommand = command{
	name: "replay", operands: "FILE", summary: "repeat a saved failure", example: "--html why.html treiber-store-not-cas-5f1c09aa.json",
	define: func(flags *pflag.FlagSet) runFunc {
		htmlPath := flags.String("html", "", "draw the failure as a page in `FILE`")
		budget := flags.Duration("budget", 5*time.Second, "time for a failure that was seen only on real threads")
		annotations := flags.StringArray("annotations", nil, "check this .rgsep `FILE` instead of the subject's own; may be repeated")
		return func(ctx context.Context, out *console, operands []string) (status, error) {
			if len(operands) != 1 {
				return statusBadInput, errors.New("name one saved failure")
			}
			options := []harness.Option{harness.Budget(*budget)}
			if len(*annotations) > 0 {
				options = append(options, harness.Annotations(paths{}, *annotations...))
			}
			r, err := harness.Replay(ctx, operands[0], builtIn, options...)
			if err != nil {
				return statusBadInput, err
			}
			if out.json {
				printJSON(out, results.NewRun(r))
			} else {
				out.printf("%v\n", r)
			}
			if r.Failure != nil && *htmlPath != "" {
				err = writeWhole(out, *htmlPath, operands[0], r.Failure.WriteHTML)
			}
			return map[harness.Verdict]status{harness.Fail: statusFailure, harness.Unknown: statusUndecided}[r.Verdict], err
		}
	},
}

func builtIn(name string) (harness.Subject, error) {
	s, err := catalog.Named(name)
	if err != nil {
		err = fmt.Errorf("%q is not one of linpoint's subjects; a failure of your own is repeated by the go test that saved it", name)
	}
	return s, err
}
