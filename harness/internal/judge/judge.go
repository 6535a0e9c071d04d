// Package judge decides whether an execution's history is linearisable, and
// whether its marks explain it. The two judges are independent, so that each can
// be held against the other.
package judge

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

// Config is what the judges need to know of a run.
type Config struct {
	// Model is the specification. If it is nil, the subject itself is, run on
	// one goroutine.
	Model      *models.Model
	NewSubject func() reflect.Value
	Sandbox    *execution.Sandbox // in which it is run; may be nil
	// Exact says that marks are instants, as they are under the scheduler.
	Exact bool
	// Timeout limits the time spent on one history.
	Timeout time.Duration
}

// A Finding is what one judge makes of one execution. After an Unknown one, the
// model may still be running, and the judge must not be used again.
type Finding struct {
	Verdict check.Verdict
	Message string
	// Culprit is the operation that the message is about, or -1.
	Culprit int
}

var held = Finding{Verdict: check.Linearisable, Culprit: -1}

func violation(culprit int, message string) Finding {
	return Finding{Verdict: check.Violation, Culprit: culprit, Message: message}
}

// A Judge judges the executions of one scenario.
//
// Nearly every execution passes, and differs little from the last. So the judge
// first looks for a legal order in its memo of the model, which takes nanoseconds
// for each operation. Only package check can find that there is none.
type Judge struct {
	Config
	scenario  *scenario.Scenario
	reference *reference // nil if there is a model
	memo
	finder finder

	claims []claim
	counts []int
	events []Event
}

// New returns a judge of the executions of s.
func New(config Config, s *scenario.Scenario) *Judge {
	j := &Judge{Config: config, scenario: s, counts: make([]int, len(s.Calls))}
	j.spec = config.Model
	if config.Model == nil {
		j.reference = newReference(config.NewSubject, config.Sandbox, s)
		j.spec = j.reference.model
	}
	return j
}

// Suspect returns the sequence of calls that the subject is running as its own
// specification, or on which it panicked, or else nil. Any goroutine may ask.
func (j *Judge) Suspect() *Sequence {
	if j.reference == nil {
		return nil
	}
	return j.reference.suspect.Load()
}

// History asks whether any legal order explains e's calls and results.
func (j *Judge) History(e *execution.Execution) (Finding, error) { return j.order(e, nil) }

// order looks for a legal order of e's operations, narrowed to the claims if there
// are any.
func (j *Judge) order(e *execution.Execution, claims []claim) (_ Finding, err error) {
	defer blameModel(&err)
	if e.Crash() == nil {
		if err := j.observe(e); err != nil {
			return Finding{}, err
		}
		if j.find(e, claims) {
			return held, nil
		}
	}
	return j.check(e, claims)
}

func blameModel(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("the model panicked: %v", r)
	}
}

// modelOp returns operation i as the specification knows it.
func (j *Judge) modelOp(e *execution.Execution, i int) models.Op {
	op := e.Op(i)
	if j.reference != nil {
		return j.reference.op(i, op)
	}
	op.Name = j.scenario.Calls[i].Method.Op
	return op
}

func (j *Judge) check(e *execution.Execution, claims []claim) (Finding, error) {
	h := new(histories.History)
	var indexes []int
	for i := range j.scenario.Calls {
		op := histories.Operation{Op: j.modelOp(e, i)}
		if op.Call, op.Return = e.Times(i); op.Call == 0 {
			continue
		}
		for _, c := range claims {
			if c.op == i {
				op.Lin = append(op.Lin, c.window)
			}
		}
		h.Add(op)
		indexes = append(indexes, i)
	}
	if h.Len() == 0 {
		return held, nil
	}

	ctx, cancel := context.WithTimeout(context.Background(), j.Timeout)
	defer cancel()
	result, err := check.History(ctx, j.spec, h, check.Options{})
	if j.reference != nil && result.Verdict == check.Violation {
		err = j.reference.confirm(j.Timeout)
	}
	switch {
	case err != nil:
		return Finding{}, err
	case result.Verdict == check.Linearisable:
		return held, nil
	case result.Verdict == check.Unknown:
		return Finding{Verdict: check.Unknown, Culprit: -1, Message: result.Message}, nil
	}
	culprit := indexes[result.Core.Indexes[result.Core.Culprit]]
	if claims != nil {
		return violation(culprit, "no order that keeps to the marks explains "+describe(e, culprit)+sitesOf(claims, culprit)), nil
	}
	return violation(culprit, "no order of the operations explains "+describe(e, culprit)), nil
}

// Outcome returns a hash of what History can tell of e, which it must just have judged:
// the results, and which operations precede which.
func (j *Judge) Outcome(e *execution.Execution) (hash uint64) {
	mix := func(n int) { hash = (hash<<23 | hash>>41 + uint64(n) + 1) * 0x9e3779b97f4a7c15 }
	for _, v := range j.current {
		mix(v.number)
	}
	span := j.scenario.Parallel()
	for i := span.First; i < span.End; i++ {
		call, _ := e.Times(i)
		before := 0
		for k := span.First; k < span.End; k++ {
			if _, ret := e.Times(k); ret < call {
				before = before*31 + k + 1
			}
		}
		mix(before)
	}
	return hash
}
