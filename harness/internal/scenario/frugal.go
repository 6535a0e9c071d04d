package scenario

import "slices"

func takesKey(m *Method) bool { return len(m.params) > 0 && m.params[0].choices == 0 }

// about returns a call of m with the key of another call, if both take one.
func (s *style) about(m *Method, other Call) Call {
	c := s.call(m)
	if takesKey(m) && takesKey(other.Method) {
		return m.Call(slices.Concat(other.Draws[:1], c.Draws[1:])...)
	}
	return c
}

// setUp returns calls of one method, about some of the keys of the later calls. It favours methods
// with more arguments, which are likelier to put something in.
func (s *style) setUp(methods []*Method, later []Call) (calls []Call) {
	m := methods[s.IntN(len(methods))]
	for range 2 {
		if other := methods[s.IntN(len(methods))]; other.Arity() > m.Arity() {
			m = other
		}
	}
	for _, c := range later {
		if s.IntN(3) > 0 {
			calls = append(calls, s.about(m, c))
		}
	}
	return calls
}

// observe returns calls of one method that gives a result: one for each of the first few keys of
// the earlier calls, or as many if it takes none.
func (s *style) observe(methods []*Method, earlier []Call) (calls []Call) {
	const most = 4
	methods = slices.DeleteFunc(slices.Clone(methods), func(m *Method) bool { return m.blocks || !m.Tells() })
	if len(methods) == 0 {
		return nil
	}
	m := methods[s.IntN(len(methods))]
	for _, c := range earlier {
		asked := takesKey(m) && (!takesKey(c.Method) || slices.ContainsFunc(calls, func(made Call) bool { return made.Draws[0] == c.Draws[0] }))
		if !asked && len(calls) < most {
			calls = append(calls, s.about(m, c))
		}
	}
	return calls
}
