package models

import "slices"

// An Outcome is one thing that a nondeterministic method may do.
type Outcome[S any] struct {
	Next   S
	Result Value
}

// Choice returns a nondeterministic method that takes n arguments. It may have any
// of the outcomes that f returns, and blocks if there are none. The outcomes must
// not share anything that a later method could change.
func Choice[S any](name string, n int, f func(S, []Value) []Outcome[S]) Method[S] {
	return choice(name, n, func(s S, op Op) []Outcome[S] { return f(s, op.Args) })
}

// choice lets f see the result, so that it can leave out outcomes that have others.
func choice[S any](name string, n int, f func(S, Op) []Outcome[S]) Method[S] {
	return Method[S]{signature: Signature{name, n, 1}, chooses: true, bind: func(op Op) (transition[S], error) {
		return transition[S]{many: func(s S) []Outcome[S] { return f(s, op) }}, nil
	}}
}

func (t transition[S]) outcomes(s S) []Outcome[S] {
	if t.many != nil {
		return t.many(s)
	}
	next, result, _ := t.one(s) // only When can make it block, and that sets many
	return []Outcome[S]{{next, result}}
}

// A possible is the set of states that a nondeterministic model may be in.
type possible[S any] struct {
	states []S
	hashes []uint64
}

func (spec *Spec[S]) has(p *possible[S], s S, hash uint64) bool {
	for i, h := range p.hashes {
		if h == hash && spec.Equal(p.states[i], s) {
			return true
		}
	}
	return false
}

func (spec *Spec[S]) include(p *possible[S], s S) *possible[S] {
	if hash := spec.Hash(s); !spec.has(p, s, hash) {
		p.states, p.hashes = append(p.states, s), append(p.hashes, hash)
	}
	return p
}

// overSets makes m deterministic, by making its states sets of spec's. It returns
// what applies a transition to one.
func (spec *Spec[S]) overSets(m *Model, isolate func(S) S) func(transition[S], Op) applyFunc {
	first := spec.include(new(possible[S]), stateAs[S](m.init()))
	m.init = func() State { return first }
	m.parse = func(v Value) (State, error) {
		s, err := spec.Parse(v)
		if err != nil {
			return nil, err
		}
		return spec.include(new(possible[S]), s), nil
	}
	m.hash = func(s State) (sum uint64) {
		for _, h := range s.(*possible[S]).hashes {
			sum += h
		}
		return sum
	}
	m.equal = func(a, b State) bool {
		p, q := a.(*possible[S]), b.(*possible[S])
		same := len(p.states) == len(q.states)
		for i := 0; same && i < len(p.states); i++ {
			same = spec.has(q, p.states[i], p.hashes[i])
		}
		return same
	}
	m.show = func(s State) Value {
		var shown []Value
		for _, state := range s.(*possible[S]).states {
			shown = append(shown, spec.Show(state))
		}
		if slices.SortFunc(shown, Compare); len(shown) == 1 {
			return shown[0]
		}
		return objectValue([]member{{"oneOf", List(shown...)}})
	}
	return func(run transition[S], op Op) applyFunc {
		return func(s State) (State, Value, bool) {
			next := new(possible[S])
			for _, state := range s.(*possible[S]).states {
				for _, outcome := range run.outcomes(isolate(state)) {
					if op.Pending || outcome.Result == op.Result {
						spec.include(next, outcome.Next)
					}
				}
			}
			if len(next.states) == 0 {
				return s, op.Result, false
			}
			return next, op.Result, true
		}
	}
}
