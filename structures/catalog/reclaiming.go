package catalog

import (
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

// under returns the reclaiming form of a structure, under a scheme.
func under(structureName, schemeName string) (harness.Subject, error) {
	s, err := scheme.Named(schemeName)
	if err != nil {
		return harness.Subject{}, err
	}
	structure, err := lockfree.Named(structureName)
	if err != nil {
		return harness.Subject{}, err
	}
	if s.Blocks {
		return structure.Subject("", s), nil
	}
	return structure.Subject("", s, harness.NonBlocking()), nil
}
