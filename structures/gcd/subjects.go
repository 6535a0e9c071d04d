package gcd

import (
	"embed"
	"math/big"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the list and its seeded faults, ready to be tested.
func Subjects() []harness.Subject {
	f := family.New("gcd", model(), proofs, "gcd.rgsep", harness.Values[uint64](4, 6, 10))
	return []harness.Subject{
		family.Correct[List](f),
		family.Fault[halves](f, "halves", harness.NotLinearisable),
		family.Fault[peeks](f, "peeks", harness.Annotation),
		family.Fault[noJoin](f, "no-join", harness.Annotation),
		family.Fault[List](f.Also("unstable.rgsep"), "unstable-other", harness.Annotation),
	}
}

// model has put(m, n), take() and help(). A state is the list of pairs, latest first.
func model() *models.Model {
	type pairs = [][2]uint64
	return models.Spec[pairs]{
		Name: "gcd",
		Init: pairs{},
		Methods: []models.Method[pairs]{
			models.Method2("put", func(s pairs, m, n uint64) (pairs, models.None) {
				return append(pairs{{m, n}}, s...), models.None{}
			}),
			models.Method0("take", func(s pairs) (pairs, *uint64) {
				if len(s) == 0 {
					return s, nil
				}
				m, n := new(big.Int).SetUint64(s[0][0]), new(big.Int).SetUint64(s[0][1])
				return s[1:], new(m.GCD(nil, nil, m, n).Uint64())
			}),
			models.Method0("help", func(s pairs) (pairs, models.None) { return s, models.None{} }).ReadOnly(),
		},
	}.Model()
}
