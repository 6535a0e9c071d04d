package rig

import (
	"github.com/linpoint/linpoint/harness/internal/ledger"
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
