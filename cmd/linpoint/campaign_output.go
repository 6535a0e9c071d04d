package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"

	"github.com/linpoint/linpoint/harness"
)

// A runLine is the JSON form of a result.
type runLine struct {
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
	Coverage    []coverageLine        `json:"coverage,omitempty"`
	Unexercised []string              `json:"unexercised,omitempty"`
}

type coverageLine struct {
	Name      string `json:"name"`
	Where     string `json:"where"`
	Times     int    `json:"times"`
	Disturbed int    `json:"disturbed"`
}

func newRunLine(r harness.Result) runLine {
	line := runLine{
		Subject: r.Subject, Mode: r.Mode, Verdict: r.Verdict, Executions: r.Executions, Exhaustive: r.Exhaustive,
		Seconds: r.Elapsed.Seconds(), Seed: r.Seed, Checked: []harness.Judge{}, Held: map[harness.Judge]int{},
		Scenarios: r.Scenarios, Overlapped: r.Overlapped, Message: r.Reason, Notes: r.Notes, Counts: r.Counts,
		Histories: r.Histories, Exhausted: r.Exhausted, Bounded: r.Bounded, Bound: r.Bound, FoundAfter: r.FoundAfter,
	}
	line.Subject, line.Reclaim, _ = strings.Cut(r.Subject, "+")
	for _, t := range r.Checked {
		line.Checked, line.Held[t.Judge] = append(line.Checked, t.Judge), t.Held
	}
	if f := r.Failure; f != nil {
		line.Kind, line.Ops, line.Message = f.Kind, f.History.Len(), f.Findings[0].Message
		if line.Scenario, line.Replay = f.Scenario, f.Replay; f.Preemptions >= 0 {
			line.Preemptions = &f.Preemptions
		}
		for _, finding := range f.Findings {
			line.Kinds = append(line.Kinds, finding.Kind)
		}
		return line
	}
	for _, c := range r.Coverage {
		if line.Coverage = append(line.Coverage, coverageLine(c)); c.Times == 0 {
			line.Unexercised = append(line.Unexercised, c.Name)
		}
	}
	return line
}

// print prints what went wrong, and then a table with a row for each subject.
func (c *campaign) print(out *console, outcomes []outcome) {
	judges := []harness.Judge{harness.HistoryJudge, harness.PointsJudge}
	explored := slices.Contains(c.modes, harness.Explore)
	if explored {
		judges = append(judges, harness.AnnotationsJudge)
	}
	if slices.ContainsFunc(outcomes, func(o outcome) bool { return o.finding(harness.MemoryJudge) != notChecked }) {
		judges = append(judges, harness.MemoryJudge)
	}
	header := []string{"subject", "verdict"}
	for _, j := range judges {
		header = append(header, string(j))
	}
	if explored && !c.faults {
		header = append(header, "exercised")
	}

	var rows [][]string
	caught := 0
	for _, o := range outcomes {
		c.printDetails(out, o)
		row := []string{o.subject.Name(), out.paint(c.status(o), c.verdict(o))}
		for _, j := range judges {
			row = append(row, o.finding(j))
		}
		if explored && !c.faults {
			row = append(row, o.exercised())
		}
		if rows = append(rows, row); c.status(o) == statusOK {
			caught++
		}
	}
	out.table(header, rows)
	if c.faults {
		out.printf("%d of %d faults were caught as listed, with seed %d.\n", caught, len(outcomes), c.seed)
	} else {
		out.printf("Counts are of executions, with seed %d.\n", c.seed)
	}
}

func (c *campaign) printDetails(out *console, o outcome) {
	if c.faults && c.status(o) == statusOK {
		return
	}
	if r := harness.Gravest(o.results...); r.Verdict == harness.Fail {
		printFailure(out, r)
		return
	}
	for _, r := range o.results {
		if r.Verdict == harness.Unknown {
			out.printf("%v\n", r)
		} else if r.Mode == harness.Explore || len(r.Counts) > 0 {
			out.printf("%s: %s\n", r.Subject, r.Extent())
		}
		for _, note := range r.Notes {
			out.printf("%s, %s: %s\n", r.Subject, r.Mode, note)
		}
		if c.coverage && len(r.Coverage) > 0 {
			var rows [][]string
			for _, n := range r.Coverage {
				rows = append(rows, []string{n.Name, printable(n.Where), humanize.Comma(int64(n.Times)), humanize.Comma(int64(n.Disturbed))})
			}
			out.table([]string{r.Subject, "where", "times", "disturbed"}, rows)
		}
	}
}

func printFailure(out *console, r harness.Result) {
	out.printf("%v\n", r)
	if path := r.Failure.Replay; strings.ContainsFunc(path, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`/\:._-`, r)
	}) {
		out.printf("To repeat it: linpoint replay '%s'\n\n", printable(strings.ReplaceAll(path, "'", `'\''`)))
	} else if path != "" {
		out.printf("To repeat it: linpoint replay %s\n\n", path)
	}
}

func (c *campaign) verdict(o outcome) string {
	r, s := harness.Gravest(o.results...), c.status(o)
	switch {
	case c.faults && s == statusOK:
		return "caught: " + string(r.Failure.Kind)
	case c.faults && r.Verdict == harness.Fail:
		return fmt.Sprintf("%s, not %s", r.Failure.Kind, o.subject.Expect())
	case c.faults:
		return "missed: " + string(o.subject.Expect())
	case s == statusFailure:
		return "fail: " + string(r.Failure.Kind)
	case s == statusUndecided:
		return string(harness.Unknown)
	case o.results[len(o.results)-1].Exhaustive:
		return "pass, exhaustive"
	}
	return string(harness.Pass)
}

const notChecked = "not checked"

// finding says what one judge found, over all the modes.
func (o outcome) finding(judge harness.Judge) string {
	held := 0
	for _, r := range o.results {
		for _, t := range r.Checked {
			if t.Judge == judge && t.Failed > 0 {
				return "failed"
			} else if t.Judge == judge {
				held += t.Held
			}
		}
	}
	if held == 0 {
		return notChecked
	}
	return "held on " + humanize.Comma(int64(held))
}

// exercised says how many of the actions and assertions were put to the test.
func (o outcome) exercised() string {
	coverage := o.results[len(o.results)-1].Coverage
	if len(coverage) == 0 {
		return ""
	}
	unused := len(slices.DeleteFunc(slices.Clone(coverage), func(c harness.Coverage) bool { return c.Times > 0 }))
	return fmt.Sprintf("%d of %d", len(coverage)-unused, len(coverage))
}
