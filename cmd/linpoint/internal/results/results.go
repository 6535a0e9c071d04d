// Package results is the format of what --json prints for runs and checks, and the merging of
// the results of shards. docs/command.md describes the format.
package results

import (
	"strings"

	"github.com/linpoint/linpoint/harness"
)

// Version is that of the format.
const Version = 1

// A Stamp ends each line.
type Stamp struct {
	Version int    `json:"linpoint_result"`
	Shard   *Shard `json:"shard,omitempty"`
}

// A Shard says which part of a campaign a line is from, and all that it takes to tell that the
// parts make a whole.
type Shard struct {
	Index int `json:"index"`
	Of    int `json:"of"`
	// Inputs is the number of files or subjects, if those are what is shared out, in turn. It is
	// 0 if every shard runs every subject, on scenarios of its own.
	Inputs int `json:"inputs"`
	// Lines is how many this shard prints, if it is not interrupted.
	Lines    int               `json:"lines"`
	Settings map[string]string `json:"settings"`
}

// A Check is the outcome for one file.
type Check struct {
	File      string  `json:"file"`
	Model     string  `json:"model"`
	Ops       int     `json:"ops"`
	Engine    string  `json:"engine"`
	Seconds   float64 `json:"seconds"`
	Verdict   string  `json:"verdict"`
	Message   string  `json:"message"`
	Format    string  `json:"format,omitempty"`
	Kind      string  `json:"kind,omitempty"`
	CoreLines []int   `json:"core_lines,omitempty"`
	Fallback  string  `json:"fallback,omitempty"`
	Truncated bool    `json:"truncated,omitempty"`
	Stamp
}

// A Run is the outcome for one subject in one mode.
type Run struct {
	Subject     string                `json:"subject"`
	Reclaim     string                `json:"reclaim,omitempty"`
	Mode        harness.Mode          `json:"mode"`
	Verdict     harness.Verdict       `json:"verdict"`
	Executions  int                   `json:"executions"`
	Exhaustive  bool                  `json:"exhaustive"`
	Seconds     float64               `json:"seconds"`
	Seed        uint64                `json:"seed"`
	Checked     []harness.Judge       `json:"checked"`
	Held        map[harness.Judge]int `json:"held"`
	Failed      map[harness.Judge]int `json:"failed,omitempty"`
	Scenarios   int                   `json:"scenarios"`
	Overlapped  int                   `json:"overlapped"`
	Histories   int                   `json:"histories"`
	Exhausted   int                   `json:"exhausted"`
	Bounded     int                   `json:"bounded"`
	Bound       int                   `json:"bound"`
	Counts      map[string]int        `json:"counts,omitempty"`
	Notes       []string              `json:"notes,omitempty"`
	Scenario    string                `json:"scenario,omitempty"`
	Preemptions *int                  `json:"preemptions,omitempty"`
	FoundAfter  int                   `json:"found_after,omitempty"`
	Replay      string                `json:"replay,omitempty"`
	Kind        harness.Kind          `json:"kind,omitempty"`
	Kinds       []harness.Kind        `json:"kinds,omitempty"`
	Ops         int                   `json:"ops,omitempty"`
	Message     string                `json:"message,omitempty"`
	Report      string                `json:"report,omitempty"`
	Expect      harness.Kind          `json:"expect,omitempty"`
	EmptyShard  bool                  `json:"empty_shard,omitempty"`
	Coverage    []Coverage            `json:"coverage,omitempty"`
	Unexercised []string              `json:"unexercised,omitempty"`
	Stamp
}

// A Coverage is a harness.Coverage.
type Coverage struct {
	Name      string `json:"name"`
	Where     string `json:"where"`
	Times     int    `json:"times"`
	Disturbed int    `json:"disturbed"`
}

// NewRun returns the line for a result.
func NewRun(r harness.Result) Run {
	line := Run{
		Mode: r.Mode, Verdict: r.Verdict, Executions: r.Executions, Exhaustive: r.Exhaustive, Seconds: r.Elapsed.Seconds(), Seed: r.Seed,
		Checked: []harness.Judge{}, Held: map[harness.Judge]int{}, Failed: map[harness.Judge]int{},
		Scenarios: r.Scenarios, Overlapped: r.Overlapped, Message: r.Message, Notes: r.Notes, Counts: r.Counts, EmptyShard: r.EmptyShard,
		Histories: r.Histories, Exhausted: r.Exhausted, Bounded: r.Bounded, Bound: r.Bound, FoundAfter: r.FoundAfter,
		Stamp: Stamp{Version: Version},
	}
	line.Subject, line.Reclaim, _ = strings.Cut(r.Subject, "+")
	for _, t := range r.Checked {
		if line.Checked, line.Held[t.Judge] = append(line.Checked, t.Judge), t.Held; t.Failed > 0 {
			line.Failed[t.Judge] = t.Failed
		}
	}
	if f := r.Failure; f != nil {
		line.Kind, line.Ops, line.Message, line.Report = f.Kind, f.History.Len(), f.Findings[0].Message, f.String()
		if line.Scenario, line.Replay = f.Scenario, f.Replay; f.Preemptions >= 0 {
			line.Preemptions = &f.Preemptions
		}
		for _, finding := range f.Findings {
			line.Kinds = append(line.Kinds, finding.Kind)
		}
		return line
	}
	for _, c := range r.Coverage {
		if line.Coverage = append(line.Coverage, Coverage(c)); c.Times == 0 {
			line.Unexercised = append(line.Unexercised, c.Name)
		}
	}
	return line
}

// Name returns the subject's name, with its scheme.
func (r Run) Name() string { return strings.TrimSuffix(r.Subject+"+"+r.Reclaim, "+") }

// Extent says what was run, and what that covered.
func (r Run) Extent() string {
	return harness.Result{
		Mode: r.Mode, Executions: r.Executions, Scenarios: r.Scenarios, Overlapped: r.Overlapped, Histories: r.Histories,
		Exhaustive: r.Exhaustive, Exhausted: r.Exhausted, Bounded: r.Bounded, Bound: r.Bound, Counts: r.Counts,
	}.Extent()
}

// Gravest is harness.Gravest for lines.
func Gravest(runs []Run) Run {
	var ranked []harness.Result
	for i, r := range runs {
		ranked = append(ranked, harness.Result{Verdict: r.Verdict, Failure: &harness.Failure{Kind: r.Kind}, Executions: i})
	}
	return runs[harness.Gravest(ranked...).Executions]
}
