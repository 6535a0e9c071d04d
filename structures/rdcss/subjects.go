package rdcss

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns a small memory of words and its seeded faults, ready to be
// tested.
func Subjects() []harness.Subject {
	f := family.New("rdcss", models.RDCSS(), proofs, "rdcss.rgsep", harness.NonBlocking(),
		harness.Values[controlAddress](0), harness.Values[dataAddress](0, 1), harness.Values[int64](0, 1))
	return []harness.Subject{
		family.Correct[memory](f),
		family.Fault[controlReadFirst](f, "control-read-first", harness.NotLinearisable),
		family.Fault[readWaits](f, "read-waits", harness.NotLockFree),
		family.Fault[markedAtFinalCAS](f, "marked-at-final-cas", harness.WrongPoint),
		family.Fault[readRewrites](f, "read-rewrites", harness.Annotation),
		family.Fault[memory](f.Also("unstable.rgsep"), "unstable-placed", harness.Annotation),
	}
}

// A memory gives words the addresses that the model needs. It is tiny, so that
// operations meet.
type memory struct {
	control [1]Control
	data    [2]Word[int64]
}

type (
	controlAddress int
	dataAddress    int
)

func (m *memory) RDCSS(a1 controlAddress, o1 int64, a2 dataAddress, o2, n2 int64) int64 {
	return m.data[a2].RDCSS(&m.control[a1], o1, o2, n2)
}

func (m *memory) Read(a dataAddress) int64 { return m.data[a].Load() }

func (m *memory) CAS(a dataAddress, old, next int64) bool { return m.data[a].CompareAndSwap(old, next) }

func (m *memory) ReadControl(a controlAddress) int64 { return m.control[a].Load() }

func (m *memory) WriteControl(a controlAddress, v int64) { m.control[a].Store(v) }

func (m *memory) CASControl(a controlAddress, old, next int64) bool {
	return m.control[a].CompareAndSwap(old, next)
}
