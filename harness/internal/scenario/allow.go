package scenario

import (
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/models"
)

// Allows reports whether a scenario keeps to the roles, and cannot leave an operation
// waiting for ever. So if one does wait for ever, that is the subject's fault.
func (g *Generator) Allows(s *Scenario) bool {
	threadOf := map[int]int{}
	for op := s.Parallel().First; op < s.Parallel().End; op++ {
		if role := s.Calls[op].Method.role; role > 0 {
			if other, taken := threadOf[role]; taken && other != s.ThreadOf(op) {
				return false
			}
			threadOf[role] = s.ThreadOf(op)
		}
	}
	if !slices.ContainsFunc(s.Calls, func(c Call) bool { return c.Method.blocks }) {
		return true
	}
	w := waits{Scenario: s, model: g.Model, next: make([]int, s.Threads()+1), seen: map[string]bool{}}
	for _, c := range s.Calls {
		step, err := g.Model.Bind(models.Op{Name: c.Method.Op, Args: c.Args, Pending: true})
		if err != nil {
			return true // the judges will report it
		}
		w.steps = append(w.steps, step)
	}
	for id := 1; id <= s.Threads(); id++ {
		w.next[id] = s.Thread(id).First
	}
	state, ok := w.through(g.Model.Init(), s.Prefix())
	return ok && w.alwaysEnds(state)
}

// waits runs a scenario through the model in every order.
type waits struct {
	*Scenario
	model *models.Model
	steps []models.Step
	next  []int // by thread
	seen  map[string]bool
}

// take returns the state after an operation, unless it waits. A blocking method waits
// where the model does, and where the model does nothing and gives null or false.
func (w *waits) take(state models.State, op int) (models.State, bool) {
	next, result, legal := w.steps[op].Apply(state)
	inVain := (result.IsNull() || result == models.Of(false)) && w.model.Equal(state, next)
	return next, legal && (!inVain || !w.Calls[op].Method.blocks)
}

func (w *waits) through(state models.State, span Span) (_ models.State, ok bool) {
	for op := span.First; op < span.End; op++ {
		if state, ok = w.take(state, op); !ok {
			return nil, false
		}
	}
	return state, true
}

func (w *waits) alwaysEnds(state models.State) bool {
	const most = 5000 // states, beyond which the scenario is too large to vouch for
	key := fmt.Sprint(w.next, w.model.Show(state))
	if w.seen[key] || len(w.seen) > most {
		return w.seen[key]
	}
	w.seen[key] = true
	moved, finished := false, true
	for id := 1; id < len(w.next); id++ {
		if w.next[id] == w.Thread(id).End {
			continue
		}
		finished = false
		if after, ok := w.take(state, w.next[id]); ok {
			w.next[id]++
			if moved = w.alwaysEnds(after); !moved {
				return false
			}
			w.next[id]--
		}
	}
	if finished {
		_, moved = w.through(state, w.Suffix())
	}
	return moved
}

// Discerns reports whether any history of the methods could be illegal: some method gives a
// result, or the model will not let one be called twice at the start, as with a lock.
func (g *Generator) Discerns() bool {
	return slices.ContainsFunc(g.Methods, func(m *Method) bool {
		if m.Tells() || g.Model == nil {
			return m.Tells()
		}
		step, err := g.Model.Bind(models.Op{Name: m.Op, Args: m.Call(make([]uint64, m.Arity())...).Args, Pending: true})
		if err != nil {
			return false
		}
		state, _, legal := step.Apply(g.Model.Init())
		if legal {
			_, _, legal = step.Apply(state)
		}
		return !legal
	})
}
