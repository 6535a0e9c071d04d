package catalog

import (
	"slices"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/elimination"
	"github.com/linpoint/linpoint/structures/gcd"
	"github.com/linpoint/linpoint/structures/lockhandoff"
)

func techniques() []harness.Subject {
	return slices.Concat(elimination.Subjects(), gcd.Subjects(), lockhandoff.Subjects())
}
