package herlihywing

import (
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

// Subjects returns the queue and its seeded faults, ready to be tested. They leave out
// Dequeue, since few large scenarios are sure to end its wait.
func Subjects() []harness.Subject {
	f := family.Unproved("herlihy-wing-queue", models.Queue(), harness.NonBlocking(),
		harness.Methods("Enqueue", "TryDequeue"), harness.Alias("TryDequeue", "deq"))
	return []harness.Subject{
		family.Correct[Queue[int]](f),
		family.Fault[markedAtReserve](f, "marked-at-reserve", harness.WrongPoint),
		family.Fault[markedAtStore](f, "marked-at-store", harness.WrongPoint),
		family.Fault[oneScan](f, "one-scan", harness.NotLinearisable),
		family.Fault[rereadsBack](f, "rereads-back", harness.NotLinearisable),
	}
}
