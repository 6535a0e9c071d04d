package solve

import (
	"maps"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A mode says how an argument is passed.
const (
	given   = 'g' // the caller knows it
	found   = 'f' // the predicate must find it
	ignored = '_'
)

// An instance is a predicate compiled for one mode of each argument.
type instance struct {
	name, modes string
	search      bool
	slots       int
	goal        goal // nil while it is being compiled
	unusable    *unit
}

// Limits on deciding one formula, beyond which it is taken never to end.
const (
	maxDepth = 20_000
	maxCalls = 2_000_000
)

func (m *Machine) spend(pos *syntax.Pos) {
	if m.calls++; m.calls > maxCalls || m.depth > maxDepth {
		refuse(*pos, "this takes too long to decide: a predicate must describe a cell, or shorten a list, each time that it recurses")
	}
}

func (u *unit) call(n *syntax.Node, known context) *plan {
	bound := maps.Clone(known.bound)
	modes := make([]byte, len(n.Kids))
	inputs, outputs := make([]evaluator, len(n.Kids)), make([]matcher, len(n.Kids))
	for i, arg := range n.Kids {
		if arg.Op == syntax.Name && arg.Word == "_" {
			modes[i] = ignored
		} else if inputs[i] = u.expression(arg, known.bound); inputs[i] != nil {
			modes[i] = given
		} else if outputs[i] = u.pattern(arg, bound); outputs[i] != nil {
			modes[i] = found
		} else {
			return u.wait(n, u.variables(arg), known)
		}
	}
	callee := u.instantiate(u.preds[n.Word], string(modes), known.search)
	if callee.unusable != nil {
		if u.wait(n, u.variables(n), known); !slices.Contains(modes, found) {
			u.stuck, u.unknown = callee.unusable.stuck, callee.unusable.unknown
		}
		return nil
	}
	return &plan{bound, func(next goal) goal {
		after := func(m *Machine, inner frame, k *continuation) bool {
			for i, output := range outputs {
				if output != nil && !output(m, k.caller, inner[i]) {
					return m.fail(&n.Pos)
				}
			}
			return next(m, k.caller)
		}
		return func(m *Machine, f frame) bool {
			m.spend(&n.Pos)
			mark := len(m.frames)
			inner, ok := m.newFrame(callee.slots), true
			for i, input := range inputs {
				if input != nil && ok {
					inner[i], ok = input(m, f)
				}
			}
			m.push(continuation{next: after, caller: f})
			m.depth++
			ok = ok && callee.goal(m, inner)
			m.depth--
			m.pop()
			m.frames = m.frames[:mark]
			return ok || m.fail(&n.Pos)
		}
	}}
}

// instantiate compiles a predicate. A recursive call is assumed to work, and if
// the predicate turns out not to, whatever was compiled on that assumption goes.
func (c *compiler) instantiate(pred *syntax.Decl, modes string, search bool) *instance {
	for _, in := range c.instances {
		if in.name == pred.Name && in.modes == modes && in.search == search {
			return in
		}
	}
	u := c.newUnit(pred)
	in := &instance{name: pred.Name, modes: modes, search: search, slots: len(u.slots)}
	c.instances = append(c.instances, in)
	mark := len(c.instances)

	known := context{bound: set{}, outside: set{}, search: search}
	for i, param := range pred.Params {
		switch modes[i] {
		case given:
			known.bound[param] = true
		case found:
			known.outside[param] = true
		}
	}
	body := u.formula(pred.Body, known)
	for param := range known.outside {
		if body != nil && !body.bound[param] {
			body = u.wait(pred.Body, known.outside, known.with(body.bound))
		}
	}
	if body == nil {
		in.unusable, c.instances = u, c.instances[:mark]
	} else {
		in.goal = body.link(finish)
	}
	return in
}
