package judge

import (
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/models"
)

// replay runs the model through exact marks, in order. It needs no search.
func (j *Judge) replay(e *execution.Execution) (_ Finding, err error) {
	defer blameModel(&err)
	if err := j.observe(e); err != nil {
		return Finding{}, err
	}
	at := append(j.finder.at[:0], j.roots...)
	explained := j.counts
	clear(explained)
	for _, c := range j.claims {
		before := at[j.partOf[c.op]]
		switch after := before.after(j.current[c.op]); {
		case c.candidate:
			if after.legal && (j.reference != nil || j.Model.Equal(before.state, after.state)) {
				explained[c.op]++
			}
		case after.legal:
			at[j.partOf[c.op]], explained[c.op] = after, 1
		case after.result != e.Result(c.op):
			return violation(c.op, fmt.Sprintf("%s is marked at %v, where the model gives %v", describe(e, c.op), c.site, after.result)), nil
		default:
			return violation(c.op, fmt.Sprintf("%s is marked at %v, where the model does not allow it", describe(e, c.op), c.site)), nil
		}
	}
	if op := slices.Index(explained, 0); op >= 0 {
		return violation(op, "no candidate gives "+describe(e, op)+" and leaves the model unchanged"+sitesOf(j.claims, op)), nil
	}
	return held, nil
}

// An Event is an operation taking effect in the model.
type Event struct {
	At     int64
	Op     int
	Result models.Value
	// State is the model's state afterwards.
	State models.Value
}

// Course returns how e's points advance the model, right or wrong. It needs a
// model and exact marks. The result is valid until the next call.
func (j *Judge) Course(e *execution.Execution) (_ []Event, err error) {
	defer blameModel(&err)
	if err := j.observe(e); err != nil {
		return nil, err
	}
	j.resolve(e)
	j.events = j.events[:0]
	at := j.whole
	for _, c := range j.claims {
		if c.candidate {
			continue
		}
		if at = at.after(j.current[c.op]); at.shown == nil {
			at.shown = new(j.Model.Show(at.state))
		}
		j.events = append(j.events, Event{c.window.To, c.op, at.result, *at.shown})
	}
	return j.events, nil
}
