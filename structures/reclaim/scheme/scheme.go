// Package scheme has the schemes of memory reclamation that come with linpoint. They use nothing
// that a scheme of your own cannot. docs/reclamation.md compares them.
package scheme

import (
	"fmt"
	"strings"

	"github.com/linpoint/linpoint/structures/reclaim"
)

// Safe returns every scheme but [Immediate].
func Safe() []reclaim.Scheme {
	return []reclaim.Scheme{GC(), Leak(), Hazard(), RCU(), Epoch(), QSBR(), Eras()}
}

// All returns every scheme.
func All() []reclaim.Scheme { return append(Safe(), Immediate()) }

// Named returns the scheme with the given name. Besides those of [All], a name such as
// hazard-not-validated gives a scheme with a seeded fault; docs/reclamation.md lists them.
func Named(name string) (reclaim.Scheme, error) {
	for _, s := range append(All(), faults()...) {
		if s.Name == name {
			return s, nil
		}
	}
	var names []string
	for _, s := range All() {
		names = append(names, s.Name)
	}
	return reclaim.Scheme{}, fmt.Errorf("unknown scheme %q; the schemes are %s", name, strings.Join(names, ", "))
}
