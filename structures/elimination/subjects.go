package elimination

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
	"github.com/linpoint/linpoint/structures/treiber"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the stack and its seeded faults, ready to be tested. Their operations try the
// collision layer first, so that two can meet. In a [Stack], a third must beat them both to the top.
func Subjects() []harness.Subject {
	f := family.New("elimination-stack", models.Stack(), proofs, "elimination.rgsep",
		harness.Library("treiber", treiber.Annotations()), harness.NonBlocking())
	return []harness.Subject{
		family.Correct[eager[int]](f),
		family.Fault[ignoresCollision](f, "ignores-collision", harness.NotLinearisable),
		family.Fault[popMarkedFirst](f, "pop-marked-first", harness.WrongPoint),
		family.Fault[scrubsRole](f, "scrubs-role", harness.Annotation),
	}
}
