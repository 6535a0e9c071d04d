package rgsep

import (
	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/solve"
)

// A memo has the questions to which the machine has said yes in one job. The executions of a
// scenario go through the same states over and over, so most need not be decided again.
//
// It is asked about states whose prophecies are resolved, and knows nothing of how they came
// about. So it is off for annotations that look back.
type memo struct {
	off     bool
	states  solve.Index
	answers map[question]*instance // nil for a question that is not about an action
	args    map[string]int
	key     []byte
}

// A question is all that a decision depends on. With a clause, it asks whether the assertions at
// that label hold. With a state before, it asks which of a region's actions a step is. With
// neither, it asks whether the invariants hold.
type question struct {
	clause        *solve.Clause
	before, after int // see solve.Index
	args          int
	thread, op    int
	region        int
	onlyAbs       bool
}

// An instance is an action, with the cells that its two sides described.
type instance struct {
	action    *solve.Clause
	pre, post []solve.Use
}

// memoSize is roughly the most bytes that a memo takes.
const memoSize = 1 << 20

func (m *memo) size() int {
	const entry = 128
	return m.states.Size() + entry*len(m.answers)
}

// begin prepares for an execution. An operation's number means something else in a new job.
func (m *memo) begin(program *solve.Program, newJob bool) {
	if m.answers == nil {
		m.answers, m.args = map[question]*instance{}, map[string]int{}
	}
	if newJob || m.size() > memoSize {
		m.states.Clear()
		clear(m.answers)
		clear(m.args)
	}
	m.states.Begin()
	m.off = program.Past
}

// ask completes a question about the state after the step in hand.
func (w *walk) ask(q question, before *solve.State, args []heap.Term) question {
	m := &w.memo
	if m.off = m.off || m.size() > 2*memoSize; m.off { // one execution may fill it
		return q
	}
	if before != nil {
		q.before = m.states.Number(before, &w.heap)
	}
	q.after = m.states.Number(&w.after, &w.heap)
	if len(args) > 0 {
		m.key = heap.AppendKey(m.key[:0], args...)
		if q.args = m.args[string(m.key)]; q.args == 0 {
			q.args = len(m.args) + 1
			m.args[string(m.key)] = q.args
		}
	}
	return q
}

func (m *memo) recall(q question) (answer *instance, known bool) {
	if m.off {
		return nil, false
	}
	answer, known = m.answers[q]
	return answer, known
}

func (m *memo) keep(q question, answer *instance) {
	if !m.off {
		m.answers[q] = answer
	}
}
