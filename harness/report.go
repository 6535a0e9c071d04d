package harness

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/trace"
	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/report"
	"github.com/linpoint/linpoint/models"
)

// String returns a report: one line for a pass, and for a failure what was found,
// the scenario, and the history as a timeline.
func (r Result) String() string {
	head := fmt.Sprintf("%s, %s, seed %d: ", r.Subject, r.Mode, r.Seed)
	switch r.Verdict {
	case Fail:
		return head + string(r.Failure.Kind) + "\n\n" + strings.Join(append([]string{r.Failure.String()}, r.Notes...), "\n")
	case Unknown:
		return head + "unknown: " + r.Message
	}
	var judges []string
	for _, t := range r.Checked {
		judges = append(judges, fmt.Sprintf("%s held on %d", t.Judge, t.Held))
	}
	return strings.Join(append([]string{head + r.Extent() + "; " + strings.Join(judges, ", ")}, r.Notes...), "\n  note: ")
}

// Extent says what was run, and what that covered.
func (r Result) Extent() string {
	text := r.covered()
	for _, name := range slices.Sorted(maps.Keys(r.Counts)) {
		text += fmt.Sprintf("; %d %s", r.Counts[name], strings.Trim(strconv.Quote(name), `"`))
	}
	return text
}

func (r Result) covered() string {
	if r.Mode == Stress {
		return fmt.Sprintf("%s of %s, %d with overlap",
			count(r.Executions, "execution"), count(r.Scenarios, "scenario"), r.Overlapped)
	}
	text := fmt.Sprintf("%s of %s, with %s", count(r.Executions, "schedule"), count(r.Scenarios, "scenario"),
		count(r.Histories, "distinct history"))
	if r.Exhaustive {
		return text + ", which is every schedule of these scenarios"
	}
	if r.Exhausted > 0 {
		text += ", every schedule of " + count(r.Exhausted, "scenario")
	}
	if r.Bounded > 0 {
		text += fmt.Sprintf(", every one with up to %s of %d", count(r.Bound, "pre-emption"), r.Bounded)
	}
	return text
}

// count leaves out the commas that english.Plural puts in a number.
func count(n int, noun string) string { return fmt.Sprint(n, " ", english.PluralWord(n, noun, "")) }

// String returns the findings, the scenario, the history as a timeline, and the trace.
func (f *Failure) String() string { return f.text }

// WriteHTML writes the same as one self-contained page, with the heap drawn before and after
// a step that breaks an annotation.
func (f *Failure) WriteHTML(w io.Writer) error { return f.page.Write(w) }

func newFailure(subject string, from *rig.Failure) *Failure {
	f := &Failure{Kind: Kind(from.Kind()), History: new(histories.History), Scenario: inOneLine(from.Scenario), Preemptions: -1}
	culprit := -1
	for _, i := range slices.Sorted(maps.Keys(from.Ops)) {
		if i == from.Culprit {
			culprit = f.History.Len()
		}
		f.History.Add(from.Ops[i])
	}
	f.page = trace.Page{
		Title: subject + ": " + string(f.Kind), Scenario: describeScenario(from.Scenario),
		Rows: from.Trace, History: f.History, Before: from.Before, After: from.After,
	}
	var b strings.Builder
	for k, finding := range from.Findings {
		text := fmt.Sprintf("%s: %s\n%s", finding.Kind, finding.Message, indent(strings.Join(finding.Details, "\n")))
		f.page.Findings = append(f.page.Findings, text)
		b.WriteString(text)
		// The heap is long, so it is printed only when the proof is what is most wrong.
		if k == len(from.Findings)-1 && from.After != nil {
			heap := trace.Heap("the heap:", from.After)
			if from.Before != nil {
				heap = append(trace.Heap("before the step:", from.Before), trace.Heap("after it:", from.After)...)
			}
			if finding.Details = slices.Concat(finding.Details, heap); f.Kind == Annotation {
				b.WriteString(indent(strings.Join(heap, "\n")))
			}
		}
		f.Findings = append(f.Findings, Finding{Kind(finding.Kind), finding.Message, finding.Details})
	}
	fmt.Fprintf(&b, "\nscenario:\n%s", indent(f.page.Scenario))
	if f.History.Len() > 0 {
		fmt.Fprintf(&b, "\nhistory:\n%s", indent(timeline(f.History, from.Scenario.Prefix().Len(), culprit)))
	}
	if from.Repeatable {
		f.Preemptions = sched.Preemptions(from.Schedule)
	}
	if len(from.Trace) > 0 {
		fmt.Fprintf(&b, "\ntrace, with %s:\n%s", count(f.Preemptions, "pre-emption"), indent(trace.Text(from.Trace)))
	}
	f.text = b.String()
	return f
}

func inOneLine(s *scenario.Scenario) string {
	join := func(calls []scenario.Call) string {
		var texts []string
		for _, c := range calls {
			texts = append(texts, c.Op().Call())
		}
		return strings.Join(texts, ", ")
	}
	before, threads, after := s.Phases()
	var parallel []string
	for _, calls := range threads {
		parallel = append(parallel, join(calls))
	}
	phases := []string{join(before), strings.Join(parallel, " ‖ "), join(after)}
	return strings.Join(slices.DeleteFunc(phases, func(s string) bool { return s == "" }), "; ")
}

func indent(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		b.WriteString("  " + strings.TrimSuffix(line, "\n") + "\n")
	}
	return b.String()
}

func describeScenario(s *scenario.Scenario) string {
	var b strings.Builder
	phase := func(label string, span scenario.Span) {
		const head, tail = 3, 6
		var calls []string
		for _, call := range s.In(span) {
			calls = append(calls, fmt.Sprintf("%.80s", call.Op().Call()))
		}
		if n := len(calls); n > head+tail+1 {
			calls = append(append(calls[:head:head], fmt.Sprintf("… %d more …", n-head-tail)), calls[n-tail:]...)
		}
		if len(calls) > 0 {
			fmt.Fprintf(&b, "%-10s%s\n", label, strings.Join(calls, "; "))
		}
	}
	phase("before", s.Prefix())
	for id := 1; id <= s.Threads(); id++ {
		phase(fmt.Sprint("thread ", id), s.Thread(id))
	}
	phase("after", s.Suffix())
	return b.String()
}

// timeline draws h. Of a long prefix it shows the end, or the culprit if that is
// in the prefix.
func timeline(h *histories.History, prefix, culprit int) string {
	const context = 6
	end := min(prefix, h.Len())
	if 0 <= culprit && culprit < end {
		end = min(end, max(culprit+1, context))
	}
	shown, pointed, marked := new(histories.History), -1, false
	for i, op := range h.All() {
		if i < end-context || end <= i && i < prefix {
			continue
		}
		if op.Thread == models.Of(0) {
			op.Thread = models.Of("main")
		}
		if i == culprit {
			pointed = shown.Len()
		}
		marked = marked || len(op.Lin) > 0
		shown.Add(op)
	}
	text := report.Timeline(shown, pointed)
	if hidden := h.Len() - shown.Len(); hidden > 0 {
		text = fmt.Sprintf("(not shown: %d of the prefix's operations)\n%s", hidden, text)
	}
	if marked {
		text += "(● is a mark)\n"
	}
	return text
}
