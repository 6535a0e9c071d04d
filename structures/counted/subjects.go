package counted

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the stack and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	f := family.New("treiber-counted", models.Stack(), proofs, "counted.rgsep", harness.NonBlocking())
	return []harness.Subject{
		family.Correct[Stack[int]](f),
		family.Fault[noCounter](f, "no-counter", harness.NotLinearisable),
		family.Fault[readsAfterRelease](f, "reads-after-release", harness.NotLinearisable),
		family.Fault[pushKeepsCount](f, "push-keeps-count", harness.Annotation),
	}
}
