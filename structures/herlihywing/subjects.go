package herlihywing

import (
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

// Subjects returns the queue and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	f := family.Unproved("herlihy-wing-queue", models.Queue())
	waits, tries := harness.Blocking("Dequeue"), harness.Alias("TryDequeue", "deq")
	paper := f.With(harness.Methods("Enqueue", "Dequeue"), waits)
	lockFree := f.With(harness.Methods("Enqueue", "TryDequeue"), tries, harness.NonBlocking())
	return []harness.Subject{
		family.Correct[Queue[int]](f.With(waits, tries)),
		family.Fault[markedAtReserve](paper, "marked-at-reserve", harness.WrongPoint),
		family.Fault[markedAtStore](paper, "marked-at-store", harness.WrongPoint),
		family.Fault[oneScan](lockFree, "one-scan", harness.NotLinearisable),
		family.Fault[rereadsBack](lockFree, "rereads-back", harness.NotLinearisable),
	}
}
