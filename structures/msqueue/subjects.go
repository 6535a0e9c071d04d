package msqueue

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the queue and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	f := family.New("ms-queue", models.Queue(), proofs, "msqueue.rgsep", harness.NonBlocking())
	return []harness.Subject{
		family.Correct(f, (*Queue[int]).init),
		family.Fault(f, "store-not-cas", harness.NotLinearisable, (*storeNotCAS).init),
		family.Fault(f, "no-help", harness.NotLockFree, (*noHelp).init),
		family.Fault(f, "marked-at-recheck", harness.WrongPoint, (*markedAtRecheck).init),
	}
}
