package harrismichael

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
	f := family.New("harris-michael", models.Set(), proofs, "harrismichael.rgsep", harness.NonBlocking())
	return []harness.Subject{
		family.Correct[Set[int]](f),
		family.Fault[neverMarks](f, "never-marks", harness.NotLinearisable),
		family.Fault[storeNotCAS](f, "store-not-cas", harness.NotLinearisable),
		family.Fault[markedAtUnlink](f, "marked-at-unlink", harness.WrongPoint),
	}
}
