package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
	"github.com/linpoint/linpoint/harness"
)

// An outcome is the results of one subject, in one mode or both.
type outcome []results.Run

func (o outcome) last() results.Run { return o[len(o)-1] }

// A sheet is the outcomes of a campaign, whether it was run here or in shards.
type sheet struct {
	outcomes []outcome
	faults   bool // a subject succeeds by failing as expected
	coverage bool
}

// conclude returns the exit status. Unless the results went out as JSON, it prints what went
// wrong, and then a table with a row for each subject.
func (s sheet) conclude(out *console) (overall status) {
	caught := 0
	for _, o := range s.outcomes {
		if overall = worse(overall, s.status(o)); s.status(o) == statusOK {
			caught++
		}
	}
	if out.progress(""); out.json || len(s.outcomes) == 0 {
		return overall
	}
	for _, o := range s.outcomes {
		s.printDetails(out, o)
	}
	if s.printTable(out); s.faults {
		out.printf("%d of %d faults were caught as listed, with seed %d.\n", caught, len(s.outcomes), s.outcomes[0][0].Seed)
	} else {
		out.printf("Counts are of executions, with seed %d.\n", s.outcomes[0][0].Seed)
	}
	return overall
}

func (s sheet) status(o outcome) status {
	switch r := results.Gravest(o); {
	case s.faults && r.Verdict == harness.Fail && r.Kind == r.Expect:
		return statusOK
	case r.Verdict == harness.Fail || s.faults && o.last().Verdict == harness.Pass:
		return statusFailure
	case o.last().Verdict == harness.Unknown && !o.last().EmptyShard:
		// Threads that did not overlap do not matter once exploration has passed.
		return statusUndecided
	}
	return statusOK
}

func (s sheet) printTable(out *console) {
	judges := []harness.Judge{harness.HistoryJudge, harness.PointsJudge}
	explored := slices.ContainsFunc(s.outcomes, func(o outcome) bool { return o.last().Mode == harness.Explore })
	if explored {
		judges = append(judges, harness.AnnotationsJudge)
	}
	if slices.ContainsFunc(s.outcomes, func(o outcome) bool { return o.finding(harness.MemoryJudge) != notChecked }) {
		judges = append(judges, harness.MemoryJudge)
	}
	header := []string{"subject", "verdict"}
	for _, j := range judges {
		header = append(header, string(j))
	}
	if explored && !s.faults {
		header = append(header, "exercised")
	}

	var rows [][]string
	for _, o := range s.outcomes {
		row := []string{printable(o[0].Name()), out.paint(s.status(o), printable(s.verdict(o)))}
		for _, j := range judges {
			row = append(row, o.finding(j))
		}
		if explored && !s.faults {
			row = append(row, o.exercised())
		}
		rows = append(rows, row)
	}
	out.table(header, rows)
}

func (s sheet) printDetails(out *console, o outcome) {
	if s.faults && s.status(o) == statusOK {
		return
	}
	say := func(format string, args ...any) { out.printf("%s\n", printable(fmt.Sprintf(format, args...))) }
	if r := results.Gravest(o); r.Verdict == harness.Fail {
		say("%s, %s, seed %d: %s\n\n%s", r.Name(), r.Mode, r.Seed, r.Kind, strings.Join(append([]string{r.Report}, r.Notes...), "\n"))
		if r.Replay != "" {
			say("To repeat it: linpoint replay %s\n", shellWord(r.Replay))
		}
		return
	}
	for _, r := range o {
		if r.Verdict == harness.Unknown {
			say("%s, %s, seed %d: unknown: %s", r.Name(), r.Mode, r.Seed, r.Message)
		} else if r.Mode == harness.Explore || len(r.Counts) > 0 {
			say("%s: %s", r.Name(), r.Extent())
		}
		for _, note := range r.Notes {
			say("%s, %s: %s", r.Name(), r.Mode, note)
		}
		if s.coverage && len(r.Coverage) > 0 {
			var rows [][]string
			for _, n := range r.Coverage {
				rows = append(rows, []string{n.Name, printable(n.Where), humanize.Comma(int64(n.Times)), humanize.Comma(int64(n.Disturbed))})
			}
			out.table([]string{r.Name(), "where", "times", "disturbed"}, rows)
		}
	}
}

// shellWord quotes a path, if a shell would not take it as it is.
func shellWord(path string) string {
	if strings.ContainsFunc(path, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`/\:._-`, r)
	}) {
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return path
}

func (s sheet) verdict(o outcome) string {
	switch r, status := results.Gravest(o), s.status(o); {
	case status == statusUndecided:
		return string(harness.Unknown)
	case s.faults && status == statusOK:
		return "caught: " + string(r.Kind)
	case s.faults && r.Verdict == harness.Fail:
		return fmt.Sprintf("%s, not %s", r.Kind, r.Expect)
	case s.faults:
		return "missed: " + string(r.Expect)
	case status == statusFailure:
		return "fail: " + string(r.Kind)
	case o.last().EmptyShard:
		return "left to other shards"
	case o.last().Exhaustive:
		return "pass, exhaustive"
	}
	return string(harness.Pass)
}

const notChecked = "not checked"

// finding says what one judge found, over all the modes.
func (o outcome) finding(judge harness.Judge) string {
	held := 0
	for _, r := range o {
		if r.Failed[judge] > 0 {
			return "failed"
		}
		held += r.Held[judge]
	}
	if held == 0 {
		return notChecked
	}
	return "held on " + humanize.Comma(int64(held))
}

// exercised says how many of the actions and assertions were put to the test.
func (o outcome) exercised() string {
	all := len(o.last().Coverage)
	if all == 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d", all-len(o.last().Unexercised), all)
}
