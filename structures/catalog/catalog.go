// Package catalog lists the structures that come with linpoint, and their seeded
// faults, as subjects.
package catalog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/blockingstack"
	"github.com/linpoint/linpoint/structures/counted"
	"github.com/linpoint/linpoint/structures/elimination"
	"github.com/linpoint/linpoint/structures/fourslot"
	"github.com/linpoint/linpoint/structures/gcd"
	"github.com/linpoint/linpoint/structures/harrismichael"
	"github.com/linpoint/linpoint/structures/herlihywing"
	"github.com/linpoint/linpoint/structures/lazy"
	"github.com/linpoint/linpoint/structures/lockcoupling"
	"github.com/linpoint/linpoint/structures/lockhandoff"
	"github.com/linpoint/linpoint/structures/mcas"
	"github.com/linpoint/linpoint/structures/msqueue"
	"github.com/linpoint/linpoint/structures/optimistic"
	"github.com/linpoint/linpoint/structures/peterson"
	"github.com/linpoint/linpoint/structures/rdcss"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/treiber"
)

// All returns every subject. Each structure is followed by its seeded faults,
// which are named structure/fault.
func All() []harness.Subject {
	return slices.Concat(
		treiber.Subjects(),
		counted.Subjects(),
		elimination.Subjects(),
		blockingstack.Subjects(),
		lockcoupling.Subjects(),
		optimistic.Subjects(),
		lazy.Subjects(),
		harrismichael.Subjects(),
		msqueue.Subjects(),
		herlihywing.Subjects(),
		peterson.Subjects(),
		fourslot.Subjects(),
		rdcss.Subjects(),
		mcas.Subjects(),
		gcd.Subjects(),
		lockhandoff.Subjects(),
		lockfree.Subjects(),
	)
}

// Named returns the subject with the given name. Besides those of [All], a name such as
// treiber+hazard gives the reclaiming form of a structure, under a scheme.
func Named(name string) (harness.Subject, error) {
	if structure, scheme, reclaims := strings.Cut(name, "+"); reclaims {
		return under(structure, scheme)
	}
	var names []string
	for _, s := range All() {
		if s.Name() == name {
			return s, nil
		}
		names = append(names, s.Name())
	}
	return harness.Subject{}, fmt.Errorf("unknown subject %q; the subjects are:\n  %s", name, strings.Join(names, "\n  "))
}
