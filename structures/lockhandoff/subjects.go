package lockhandoff

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the pool and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	f := family.New("lock-handoff", model(), proofs, "lockhandoff.rgsep", harness.Values(1, 2))
	return []harness.Subject{
		family.Correct[Pool](f),
		family.Fault[releasesMidway](f, "releases-midway", harness.NotLinearisable),
		family.Fault[writesAfterRelease](f, "writes-after-release", harness.Annotation),
		family.Fault[comesBack](f, "comes-back", harness.Annotation),
		family.Fault[freesEarly](f, "frees-early", harness.Annotation),
	}
}

// model has run(rounds), which gives true, and work(). Nothing outlives a run, so it has no state.
func model() *models.Model {
	type state = models.None
	return models.Spec[state]{
		Name: "lock-handoff",
		Methods: []models.Method[state]{
			models.Method1("run", func(s state, _ int) (state, bool) { return s, true }).ReadOnly(),
			models.Method0("work", func(s state) (state, models.None) { return s, models.None{} }).ReadOnly(),
		},
	}.Model()
}
