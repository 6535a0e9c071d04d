package lockcoupling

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
	f := family.New("lock-coupling", models.Set(), proofs, "lockcoupling.rgsep")
	return []harness.Subject{
		family.Correct[Set[int]](f),
		family.Fault[removeOneLock](f, "remove-one-lock", harness.NotLinearisable),
		family.Fault[locksBackwards](f, "locks-backwards", harness.Deadlock),
		family.Fault[markedAtHead](f, "marked-at-head", harness.WrongPoint),
		family.Fault[unlockAfterDispose](f, "unlock-after-dispose", harness.Annotation),
		family.Fault[Set[int]](f.Also("unstable.rgsep"), "unstable-head", harness.Annotation),
	}
}
