package scenario

import (
	"fmt"
	"reflect"
	"slices"
)

// On returns the method of another type that is called just as m is on its own.
func (m *Method) On(own, other reflect.Type) (*Method, error) {
	if own == other {
		return m, nil
	} else if m.typed != nil {
		return nil, fmt.Errorf("operation %s takes a %v, so the constructor must return one too, and not a %v", m.Name, own, other)
	} else if !slices.Contains(Names(other), m.Name) {
		return nil, fmt.Errorf("%v has no method %s", other, m.Name)
	}
	twin, ins := newMethod(other, m.Name)
	if _, ownIns := newMethod(own, m.Name); !slices.Equal(ins, ownIns) || !slices.Equal(twin.outs, m.outs) {
		return nil, fmt.Errorf("the method %s of %v must have the parameters and results of that of %v", m.Name, other, own)
	}
	twin.Op, twin.params, twin.sights, twin.given = m.Op, m.params, m.sights, m.given
	twin.blocks, twin.succeeds, twin.folded = m.blocks, m.succeeds, m.folded
	return twin, nil
}

// With returns s with other methods in place of its own.
func (s *Scenario) With(methods map[*Method]*Method) *Scenario {
	other := &Scenario{bounds: s.bounds}
	for _, c := range s.Calls {
		other.Calls = append(other.Calls, methods[c.Method].Call(c.Draws...))
	}
	return other
}
