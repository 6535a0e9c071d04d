package treiber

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
	f := family.New("treiber", models.Stack(), proofs, "treiber.rgsep", harness.NonBlocking())
	refining := family.New("treiber-refinement", models.Stack(), proofs, "treiber.rgsep", harness.Refines(func() *coarse { return new(coarse) }))
	return []harness.Subject{
		family.Correct[Stack[int]](f),
		family.Fault[storeNotCAS](f, "store-not-cas", harness.NotLinearisable),
		family.Fault[noRetry](f, "no-retry", harness.NotLinearisable),
		family.Fault[staleRetry](f, "stale-retry", harness.Livelock),
		family.Fault[markedAtLoad](f, "marked-at-load", harness.WrongPoint),
		family.Fault[scrubsNode](f, "scrubs-node", harness.Annotation),
		family.Fault[Stack[int]](f.Also("unstable.rgsep"), "unstable-top", harness.Annotation),

		family.Correct[Stack[int]](refining),
		family.Fault[noRetry](refining, "no-retry", harness.NotLinearisable),
		family.Fault[Stack[int]](refining.With(harness.Refines(func() *guardOutside { return new(guardOutside) })), "guard-outside", harness.Annotation),
	}
}
