package models

import (
	"fmt"
	"strings"
)

// All returns the built-in models.
func All() []*Model {
	return []*Model{
		Stack(),
		Queue(),
		PriorityQueue(),
		Set(),
		Register(),
		KV(),
		Map(),
		Counter(),
		RDCSS(),
		MCAS(),
	}
}

// Named returns the built-in model with the given name.
func Named(name string) (*Model, error) {
	var names []string
	for _, m := range All() {
		if strings.EqualFold(m.name, name) {
			return m, nil
		}
		names = append(names, m.name)
	}
	return nil, fmt.Errorf("unknown model %.60q; the models are %s", name, strings.Join(names, ", "))
}
