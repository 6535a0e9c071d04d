package mcas

import (
	"embed"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
	"github.com/linpoint/linpoint/structures/rdcss"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns a small memory of words and its seeded faults, ready to be
// tested.
func Subjects() []harness.Subject {
	f := family.New("mcas", models.MCAS(), proofs, "mcas.rgsep", harness.Library("rdcss", rdcss.Annotations()),
		harness.NonBlocking(), harness.Values(0, 1), harness.Values(requests()...))
	return []harness.Subject{
		family.Correct[memory](f),
		family.Fault[readIgnoresStatus](f, "read-ignores-status", harness.NotLinearisable),
		family.Fault[publishedPoint](f, "published-point", harness.WrongPoint),
		family.Fault[readRewrites](f, "read-rewrites", harness.Annotation),
		family.Fault[memory](f.Also("unstable.rgsep"), "unstable-mismatch", harness.Annotation),
	}
}

// A memory gives words the addresses that the model needs. It is tiny, so that
// operations meet.
type memory struct {
	words [2]Word[int]
}

// A request is a list of [address, old, new].
type request [][3]int

// requests returns every request with the values 0 and 1. Half of those for both
// words name them in the wrong order.
func requests() (all []request) {
	pairs := [][2]int{{0, 1}, {1, 0}, {0, 0}, {1, 1}}
	for _, p := range pairs {
		all = append(all, request{{0, p[0], p[1]}}, request{{1, p[0], p[1]}})
	}
	for i, p := range pairs {
		for j, q := range pairs {
			both := request{{0, p[0], p[1]}, {1, q[0], q[1]}}
			if (i+j)%2 == 1 {
				both[0], both[1] = both[1], both[0]
			}
			all = append(all, both)
		}
	}
	return all
}

func (m *memory) changes(r request) []Change[int] {
	changes := make([]Change[int], len(r))
	for i, c := range r {
		changes[i] = Change[int]{&m.words[c[0]], c[1], c[2]}
	}
	return changes
}

func (m *memory) MCAS(r request) bool { return CompareAndSwap(m.changes(r)...) }

func (m *memory) Read(address int) int { return m.words[address].Load() }
