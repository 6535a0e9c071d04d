package harness

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/rgsep"
	"github.com/linpoint/linpoint/histories/check"
)

// A panel is what the judges have made of a session so far.
type panel struct {
	tallies   [3]Tally
	marked    bool   // the subject has marks, so every operation needs one
	undecided string // why some execution got no verdict
	// lastChance is the execution at which to stop looking for a graver failure.
	lastChance int
	// suspect is a sequence on which the subject failed as its own specification.
	suspect *judge.Sequence
}

// The indexes of the tallies.
const (
	onHistory = iota
	onPoints
	onAnnotations
)

// Wrong code often breaks its marks or its proof in an execution whose history is
// still legal. So that the code is blamed and not the proof, the session goes on
// for this many executions after such a failure, in search of a graver one; or to
// the end of its budget, if a graver one is expected.
const furtherExecutions = 20_000

// A review is the judging of one execution. It touches nothing of the session's,
// since the watcher may give up on it at any time.
type review struct {
	execution *execution.Execution
	judge     *judge.Judge
	annotated *rgsep.Checker
	// abandoned says that the execution's threads may still be running.
	abandoned bool
	// outranked is the gravity of the failure already in hand.
	outranked int

	panel
	findings []Finding
	culprit  int
	err      error
}

func (r *session) newReview() *review {
	v := &r.review
	*v = review{execution: r.current, judge: r.judge, annotated: r.annotated, panel: r.panel, culprit: -1}
	v.undecided = ""
	if r.result.Failure != nil {
		v.outranked = r.result.Failure.Kind.gravity()
	}
	return v
}

// accept takes in a finished review.
func (r *session) accept(v *review) {
	e := v.execution
	if e.Overlapped() {
		r.result.Overlapped++
	}
	r.tallies, r.marked, r.undecided = v.tallies, v.marked, cmp.Or(v.undecided, r.undecided)
	switch suspect := v.judge.Suspect(); {
	case v.isGraver() && v.err == nil:
		r.result.Failure = newFailure(e, v.judge, v.findings, v.culprit, v.abandoned)
		if r.result.Failure.Kind.gravity() >= r.expect.gravity() {
			r.lastChance = cmp.Or(r.lastChance, r.result.Executions+furtherExecutions)
		}
		r.over = r.result.Failure.Kind.gravity() >= NotLinearisable.gravity()
	case suspect != nil:
		r.over, r.suspect = true, suspect
		r.undecided = "the subject failed, or took too long, when it was run on one goroutine as its own specification"
	case v.err != nil || e.Crash() != nil:
		r.over, r.err = true, v.err
	case v.undecided != "":
		r.judge = nil // it may still be in use, so the scenario ends
	}
}

func (v *review) isGraver() bool {
	return len(v.findings) > 0 && v.findings[0].Kind.gravity() > v.outranked
}

// consult asks each judge that can speak, gravest first.
func (v *review) consult() {
	e := v.execution
	if crash := e.Crash(); crash != nil && crash.Cause == execution.Escape {
		v.undecided = crash.Message + ": a thread waits on something outside the scheduler's control, " +
			"such as a channel or the standard sync package\n" + indent(strings.Join(crash.Details, "\n"))
		return
	} else if crash != nil {
		kind := [...]Kind{execution.Panic: Panic, execution.Deadlock: Deadlock, execution.Livelock: Livelock}[crash.Cause]
		v.findings = append(v.findings, Finding{kind, crash.Message, crash.Details})
	}

	var history judge.Finding
	// A subject that has just crashed is in no state to be the specification.
	if e.Crash() == nil || v.judge.Model != nil {
		history, v.err = v.judge.History(e)
		v.record(onHistory, NotLinearisable, history)
	}
	if v.abandoned || v.err != nil || v.undecided != "" {
		return
	}
	if e.MarksLost {
		v.undecided = "an execution made too many marks to keep"
		return
	}

	if v.marked = v.marked || len(e.Marks) > 0; v.marked && e.Crash() == nil {
		var points judge.Finding
		points, v.err = v.judge.Points(e)
		v.record(onPoints, WrongPoint, points)
		if history.Verdict == check.Violation && points.Verdict == check.Linearisable {
			v.err = fmt.Errorf("THE JUDGES CONTRADICT EACH OTHER: the marks give a legal order, and yet none was found. "+
				"Unless the model is not deterministic, this is a fault in linpoint; please report it.\n%v",
				newFailure(e, v.judge, v.findings, v.culprit, false))
		}
	}
	if e.Observed && v.err == nil && v.undecided == "" && e.Constructed() && (v.outranked == 0 || v.isGraver()) {
		v.consultAnnotations()
	}
}

func (v *review) consultAnnotations() {
	switch broken, err := v.annotated.Check(v.execution, v.judge); {
	case errors.Is(err, rgsep.ErrTooLong):
		v.undecided = err.Error()
	case err != nil:
		v.err = err
	case broken != nil:
		v.record(onAnnotations, Annotation, judge.Finding{Verdict: check.Violation, Message: broken.Message, Culprit: broken.Op})
		v.findings[len(v.findings)-1].Details = broken.Details
	default:
		v.tallies[onAnnotations].Held++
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
