package optimistic

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the set and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	f := family.New("optimistic-list", models.Set(), proofs, "optimistic.rgsep")
	return []harness.Subject{
		family.Correct[Set[int]](f),
		family.Fault[asPublished](f, "as-published", harness.NotLinearisable),
		family.Fault[notAdjacent](f, "not-adjacent", harness.NotLinearisable),
		family.Fault[disposesNode](f, "disposes-node", harness.Annotation),
	}
}
