package lazy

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
	f := family.New("lazy-list", models.Set(), proofs, "lazy.rgsep")
	return []harness.Subject{
		family.Correct[Set[int]](f),
		family.Fault[ignoresMarks](f, "ignores-marks", harness.NotLinearisable),
		family.Fault[neverMarks](f, "never-marks", harness.NotLinearisable),
		family.Fault[unhelped](f, "unhelped", harness.WrongPoint),
	}
}
