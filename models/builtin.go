package models

import (
	"cmp"
	"fmt"
	"strings"
)

// All returns the built-in models.
func All() []*Model {
	return []*Model{
		Stack(),
		Queue(),
		BoundedQueue(0),
		UnorderedQueue(),
		Deque(),
		PriorityQueue(),
		MinPriorityQueue(),
		Set(),
		Register(),
		MultiRegister(),
		KV(),
		Map(),
		Counter(),
		Mutex(),
		Semaphore(),
		RDCSS(),
		MCAS(),
	}
}

// aliases are Knossos's names for models.
var aliases = map[string]string{"cas-register": "register", "fifo-queue": "queue", "key-value": "kv"}

// Named returns the built-in model with the given name, or with Knossos's name
// for it.
func Named(name string) (*Model, error) {
	name = cmp.Or(aliases[strings.ToLower(name)], name)
	var names []string
	for _, m := range All() {
		if strings.EqualFold(m.name, name) {
			return m, nil
		}
		names = append(names, m.name)
	}
	return nil, fmt.Errorf("unknown model %.60q; the models are %s", name, strings.Join(names, ", "))
}
