package rig

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/ledger"
	"github.com/linpoint/linpoint/harness/internal/rgsep"
	"github.com/linpoint/linpoint/harness/internal/trace"
	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
)

// A review is the judging of one execution. It touches nothing of the shift's, since the
// watcher may give up on it at any time.
type review struct {
	execution *execution.Execution
	judge     *judge.Judge
	checker   *rgsep.Checker // nil unless it followed the execution
	allowed   historySet     // may be nil
	// abandoned says that the execution's threads may still be running.
	abandoned bool
	// outranked is the gravity of the failure already in hand.
	outranked int
	marked    bool // the subject has marks, so every operation needs one

	tallies   Tallies
	findings  []Finding
	culprit   int
	broken    *rgsep.Violation
	misuses   []ledger.Finding
	undecided string
	err       error
}

func (s *shift) newReview() *review {
	s.review = review{execution: s.current, judge: s.judge, allowed: s.allowed, marked: s.marked, tallies: s.report.Tallies, culprit: -1}
	if s.report.Failure != nil {
		s.review.outranked = s.report.Failure.Kind().Gravity()
	}
	if s.stage.Annotated {
		s.review.checker = s.checker
	}
	return &s.review
}

// accept takes in a finished review.
func (s *shift) accept(v *review) {
	e, r := v.execution, &s.report
	if e.Overlapped() {
		r.Overlapped++
	}
	r.Tallies, r.Undecided, s.marked = v.tallies, cmp.Or(v.undecided, r.Undecided), v.marked
	if !v.abandoned {
		r.Log, r.Caveats, r.Races = e.Log, Union(r.Caveats, e.Caveats), Union(r.Races, e.Races)
		if book := e.Memory.Book(); book != nil && r.Standard == "" {
			r.Standard = book.Standard()
		}
		for _, name := range e.Counted {
			r.Counts[name]++
		}
	}
	switch suspect := v.judge.Suspect(); {
	case v.isGraver() && v.err == nil:
		r.Failure, r.FailedAt = s.failure(v), r.Executions
		s.over = r.Failure.Kind().InCode() || s.Enough != nil && s.Enough(r.Failure)
	case suspect != nil:
		s.over, r.suspect = true, suspect
		r.Undecided = "the subject failed, or took too long, when it was run on one goroutine as its own specification"
	case v.err != nil || e.Crash() != nil || v.undecided != "":
		s.over, r.Err = true, v.err
	case s.stage.Strategy != nil:
		if s.outcomes == nil {
			s.outcomes = map[uint64]struct{}{}
		}
		if s.outcomes[v.judge.Outcome(e)] = struct{}{}; s.visit != nil {
			s.visit(e)
		}
	}
}

func (s *shift) failure(v *review) *Failure {
	e := v.execution
	f := &Failure{Findings: v.findings, Scenario: e.Scenario, Ops: map[int]histories.Operation{}, Culprit: v.culprit, Hung: v.abandoned}
	var windows map[int][]histories.Window
	if !v.abandoned {
		windows = v.judge.Windows(e)
		f.Schedule, f.Repeatable, f.Annotated = slices.Clone(e.Log), s.stage.Strategy != nil, s.stage.Annotated
		f.Setting, f.Races = e.Setting, e.Races
	}
	for i := range e.Scenario.Calls {
		if op := e.Operation(i); op.Call > 0 {
			for _, w := range windows[i] {
				op.Lin = append(op.Lin, histories.Window{From: min(w.From, w.To), To: max(w.From, w.To)})
			}
			f.Ops[i] = op
		}
	}
	if v.broken != nil {
		f.Before, f.After = v.broken.Before, v.broken.After
	}
	if narrator, ok := e.Observer.(interface{ Narrate() []trace.Step }); ok && s.stage.Traced && !v.abandoned && e.Constructed() {
		f.Trace = trace.Rows(v.withMemory(narrator.Narrate()), f.Ops)
	}
	return f
}

func (v *review) isGraver() bool {
	return len(v.findings) > 0 && v.findings[0].Kind.Gravity() > v.outranked
}

var crashKinds = [...]Kind{
	execution.Panic: Panic, execution.Deadlock: Deadlock, execution.Livelock: Livelock, execution.Obstruction: NotLockFree,
}

// consult asks each judge that can speak, gravest first.
func (v *review) consult() {
	e := v.execution
	crash := e.Crash()
	halted := v.consultMemory()
	if crash != nil && crash.Cause == execution.Escape {
		v.undecided = crash.Message + ": a thread waits on something outside the scheduler's control, " +
			"such as a channel or a lock in code that it does not see, or loops without taking a step\n  " + strings.Join(crash.Details, "\n  ")
		return
	} else if crash != nil && !halted {
		v.findings = append(v.findings, Finding{crashKinds[crash.Cause], crash.Message, crash.Details})
	}

	var history judge.Finding
	// A subject that has just crashed is in no state to be the specification.
	if crash == nil || v.judge.Model != nil {
		history, v.err = v.judge.History(e)
		v.record(OnHistory, NotLinearisable, history)
	}
	if v.abandoned || v.err != nil || v.undecided != "" {
		return
	}
	if len(e.Races) > 0 {
		v.findings = append(v.findings, raceFinding(e.Races))
	}
	if e.MarksLost {
		v.undecided = "an execution made too many marks to keep"
		return
	}

	if v.marked = v.marked || len(e.Marks) > 0; v.marked && crash == nil {
		var points judge.Finding
		points, v.err = v.judge.Points(e)
		v.record(OnPoints, WrongPoint, points)
		if history.Verdict == check.Violation && points.Verdict == check.Linearisable {
			v.err = fmt.Errorf("THE JUDGES CONTRADICT EACH OTHER: the marks give a legal order, and yet %s. "+
				"Unless the model is not deterministic, this is a fault in linpoint; please report it, with the seed", history.Message)
		}
	}
	if v.allowed != nil && crash == nil {
		v.consultAbstraction()
	}
	if e.Broken != nil {
		v.findings = append(v.findings, Finding{Kind: Annotation, Message: fmt.Sprintf("the invariant does not hold after the scenario: %+q", e.Broken.Error())})
	}
	if v.checker != nil && v.err == nil && v.undecided == "" && e.Constructed() && (v.outranked == 0 || v.isGraver()) {
		v.consultAnnotations()
	}
}

func (v *review) consultAnnotations() {
	var err error
	switch v.broken, err = v.checker.Check(v.execution, v.judge); {
	case errors.Is(err, rgsep.ErrTooLong):
		if v.checker.IsProof() {
			v.undecided = err.Error()
		}
	case err != nil:
		v.err = err
	case v.broken != nil && v.broken.Temporal:
		v.recordGrace()
	case v.broken != nil:
		v.record(OnAnnotations, Annotation, judge.Finding{Verdict: check.Violation, Message: v.broken.Message, Culprit: v.broken.Op})
		v.findings[len(v.findings)-1].Details = v.broken.Details
	default:
		v.tallies[OnAnnotations].Held++
	}
}

func (v *review) record(tally int, kind Kind, f judge.Finding) {
	switch f.Verdict {
	case check.Linearisable:
		v.tallies[tally].Held++
	case check.Violation:
		v.tallies[tally].Failed++
		if v.findings = append(v.findings, Finding{Kind: kind, Message: f.Message}); len(v.findings) == 1 {
			v.culprit = f.Culprit
		}
	case check.Unknown:
		v.undecided = "an execution could not be judged: " + f.Message
	}
}
