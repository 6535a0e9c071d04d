package harness

import (
	"fmt"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/scenario"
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
		return head + string(r.Failure.Kind) + "\n\n" + r.Failure.String()
	case Unknown:
		return head + "unknown: " + r.Reason
	}
	var judges []string
	for _, t := range r.Checked {
		judges = append(judges, fmt.Sprintf("%s held on %d", t.Judge, t.Held))
	}
	head += fmt.Sprintf("%d executions of %d scenarios, %d with overlap; %s", r.Executions, r.Scenarios, r.Overlapped, strings.Join(judges, ", "))
	return strings.Join(append([]string{head}, r.Notes...), "\n  note: ")
}

// String returns the findings, the scenario, and the history as a timeline.
func (f *Failure) String() string { return f.text }

// newFailure describes e. The culprit is the operation to point at, or -1. The
// marks of an abandoned execution cannot be read.
func newFailure(e *execution.Execution, j *judge.Judge, findings []Finding, culprit int, abandoned bool) *Failure {
	f := &Failure{Kind: findings[0].Kind, Findings: findings, History: new(histories.History)}
	var windows map[int][]histories.Window
	if !abandoned {
		windows = j.Windows(e)
	}
	pointed := -1
	for i := range e.Scenario.Calls {
		if op := e.Operation(i); op.Call > 0 {
			for _, w := range windows[i] {
				op.Lin = append(op.Lin, histories.Window{From: min(w.From, w.To), To: max(w.From, w.To)})
			}
			if i == culprit {
				pointed = f.History.Len()
			}
			f.History.Add(op)
		}
	}
	f.text = describe(f, e.Scenario, pointed)
	return f
}

func describe(f *Failure, s *scenario.Scenario, culprit int) string {
	var b strings.Builder
	for _, finding := range f.Findings {
		fmt.Fprintf(&b, "%s: %s\n%s", finding.Kind, finding.Message, indent(strings.Join(finding.Details, "\n")))
	}
	fmt.Fprintf(&b, "\nscenario:\n%s", indent(describeScenario(s)))
	if f.History.Len() > 0 {
		fmt.Fprintf(&b, "\nhistory:\n%s", indent(timeline(f.History, s.Prefix().Len(), culprit)))
	}
	return b.String()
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
		end = culprit + 1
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
		text = fmt.Sprintf("(%d operations of the prefix are not shown)\n%s", hidden, text)
	}
	if marked {
		text += "(● is a mark)\n"
	}
	return text
}
