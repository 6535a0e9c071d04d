package fourslot

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the register and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	model, err := models.Register().WithInitial(models.Of(0))
	if err != nil {
		panic(err) // a register can hold any value
	}
	f := family.New("four-slot", model, proofs, "fourslot.rgsep", harness.NonBlocking(),
		harness.Methods("Write", "Read"), harness.OneThread("Write"), harness.OneThread("Read"))
	return []harness.Subject{
		family.Correct[wide](f),
		family.Fault[twoSlots](f, "two-slots", harness.NotLinearisable),
		family.Fault[claimsLate](f, "claims-late", harness.NotLinearisable),
		family.Fault[markedAtEnd](f, "marked-at-end", harness.WrongPoint),
		family.Fault[unhelped](f, "unhelped", harness.WrongPoint),
	}
}

// wide is a register whose slots take two steps to read or to write, so that the
// scheduler can stop a thread half-way through one.
type wide struct{ Register[words] }

func (w *wide) Write(v int64) { w.Fill(func(slot *words) { slot.store(v) }) }

func (w *wide) Read() (v int64) {
	w.View(func(slot *words) { v = slot.load() })
	return v
}

// words holds one value twice.
type words struct{ low, high atomic.Int64 }

// torn is what words that differ read as. No scenario writes it.
const torn = -1

func (w *words) store(v int64) {
	w.low.Store(v)
	w.high.Store(v)
}

func (w *words) load() int64 {
	if v := w.low.Load(); v == w.high.Load() {
		return v
	}
	return torn
}
