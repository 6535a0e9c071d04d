package blockingstack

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
	f := family.New("blocking-stack", models.Stack(), proofs, "blockingstack.rgsep")
	return []harness.Subject{
		family.Correct[Stack[int]](f),
		family.Fault[splitPop](f, "split-pop", harness.NotLinearisable),
		family.Fault[disposesNext](f, "disposes-next", harness.Annotation),
		family.Fault[writesAfterDispose](f, "writes-after-dispose", harness.Annotation),
	}
}
