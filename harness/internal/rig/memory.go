package rig

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/strategy"
	"github.com/linpoint/linpoint/harness/internal/trace"
)

var memoryKinds = [...]Kind{ledger.UseAfterFree: UseAfterFree, ledger.DoubleFree: DoubleFree, ledger.Leak: Leak}

// consultMemory goes first, since a fault of memory can cause any other. It reports whether the
// execution's crash was only the judge putting an end to it.
func (v *review) consultMemory() (halted bool) {
	book := v.execution.Memory.Book()
	if book == nil {
		return false
	}
	v.misuses = book.Findings()
	for _, f := range v.misuses {
		v.findings = append(v.findings, Finding{memoryKinds[f.Kind], f.Message, f.Details})
	}
	if len(v.misuses) > 0 {
		v.tallies[OnMemory].Failed++
		v.culprit = max(v.misuses[0].Op, -1)
	} else if v.execution.Crash() == nil {
		v.tallies[OnMemory].Held++
	}
	return book.Halted()
}

// withMemory adds to a trace what the memory judge knows of its steps.
func (v *review) withMemory(steps []trace.Step) []trace.Step {
	book := v.execution.Memory.Book()
	if book == nil {
		return steps
	}
	notes := book.Notes()
	for i := range steps {
		s := &steps[i]
		s.Note, s.Aside = notes[s.Instant]
		for _, f := range v.misuses {
			if f.Instant == s.Instant && s.Fault == "" {
				s.Fault = string(memoryKinds[f.Kind])
			}
		}
	}
	return steps
}

// recordGrace records a broken temporal invariant. It is the cause of whatever else went wrong,
// unless a fault of memory came before it.
func (v *review) recordGrace() {
	v.tallies[OnAnnotations].Failed++
	place := 0
	if len(v.misuses) > 0 && v.misuses[0].Kind != ledger.Leak && v.misuses[0].Instant < v.broken.Instant {
		place = len(v.findings)
	} else {
		v.culprit = v.broken.Op
	}
	v.findings = slices.Insert(v.findings, place, Finding{GracePeriod, v.broken.Message, v.broken.Details})
}

// traceToItsCause replaces a use after free by the early free that led to it, if one did. Most
// executions are not checked against the annotations, and the kind of a failure should not
// depend on which happened to find it.
func (r *Rig) traceToItsCause(report *Report) {
	f := report.Failure
	if f.Kind() != UseAfterFree || f.Annotated || !f.Repeatable || r.checker == nil || !r.checker.IsTemporal() {
		return
	}
	stage := Stage{Strategy: strategy.Replay(f.Schedule), Annotated: true}
	if again := r.Do(Job{Scenario: f.Scenario, Stages: []Stage{stage}}).Failure; again.Kind() == GracePeriod {
		report.Failure = again
		report.Tallies[OnAnnotations].Failed++
	}
}
