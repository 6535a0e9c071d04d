package scenario

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/linpoint/linpoint/models"
)

// A Generator makes random scenarios.
type Generator struct {
	Methods []*Method
	Seed    uint64
	// Threads and Ops (for each thread) are exact, or 0 to let them vary.
	Threads, Ops int
	// Largest, if not 0, is the most operations on all the threads together.
	Largest int
	// Fill is the most calls that may be used to fill the subject beforehand.
	Fill int
	// Frugal is for a subject whose executions are costly. Most scenarios then have only two or
	// three operations at once, and a suffix that asks about each key that was used.
	Frugal bool
	// Model is needed if any method blocks.
	Model *models.Model
}

// Scenario returns the n'th scenario, which depends on nothing but g and n. The
// first ones are small, so that a shallow fault is shown in a short report.
//
// Each scenario has a style of its own, since a fault needs many things to go
// one way at once: which methods it uses, how few its keys are, whether its
// values are distinct, and how full the subject is. It is nil if none is found that
// g allows.
func (g *Generator) Scenario(n int) *Scenario {
	r := rand.New(rand.NewPCG(g.Seed, uint64(n)))
	for tries := range 2000 {
		// Small scenarios are the likeliest to have no operation that waits for ever.
		if s := g.draw(r, max(min(1+n/12, 3)-tries/200, 1)); g.Allows(s) && (g.Largest == 0 || s.Parallel().Len() <= g.Largest) {
			return s
		}
	}
	return nil
}

func (g *Generator) draw(r *rand.Rand, size int) *Scenario {
	s := style{Rand: r, keys: 1 + r.Uint64N(3), distinctFrom: r.IntN(3)}
	if r.IntN(4) > 0 { // zero is special to many subjects, so it is sometimes a key
		s.lowest = 1
	}
	s.fresh = s.lowest + s.keys
	if s.distinctFrom == 0 {
		s.fresh = s.lowest
	}

	var prefix []Call
	if size == 3 && g.Fill > 0 && r.IntN(12) == 0 {
		prefix = s.fill(g.Methods[r.IntN(len(g.Methods))], int(math.Pow(float64(g.Fill), 0.25+0.75*r.Float64())))
	}
	prefix = append(prefix, s.calls(g.Methods, r.IntN(size+1))...)

	threads := make([][]Call, cmp.Or(g.Threads, 2+r.IntN(size)/2))
	favourites := s.subset(g.Methods)
	few, longer := g.Frugal && r.IntN(8) > 0, -1
	if few {
		longer = r.IntN(3)
		threads = threads[:cmp.Or(g.Threads, 2)]
	}
	for i := range threads {
		// Role n goes to thread n, or round again if there are too few.
		forbidden := func(m *Method) bool { return m.role > 0 && (m.role-1)%len(threads) != i }
		allowed := slices.DeleteFunc(slices.Clone(favourites), forbidden)
		if len(allowed) == 0 {
			allowed = slices.DeleteFunc(slices.Clone(g.Methods), forbidden)
		}
		most := size
		if few && i == longer {
			most = 2
		} else if few {
			most = 1
		}
		if len(allowed) > 0 {
			threads[i] = s.calls(allowed, cmp.Or(g.Ops, 1+r.IntN(most)))
		}
	}
	threads = slices.DeleteFunc(threads, func(calls []Call) bool { return calls == nil })
	suffix := s.calls(g.Methods, r.IntN(size+2))
	if parallel := slices.Concat(threads...); g.Frugal && r.IntN(8) > 0 {
		if few && len(prefix) <= size && r.IntN(3) > 0 {
			prefix = s.setUp(g.Methods, parallel)
		}
		suffix = s.observe(g.Methods, slices.Concat(parallel, prefix[max(len(prefix)-size, 0):]))
	}
	return New(prefix, threads, suffix)
}

type style struct {
	*rand.Rand
	lowest, keys uint64 // the range of the few keys
	// distinctFrom is the first argument position whose values are all distinct:
	// 0 suits containers and 1 suits maps. At 2, none are.
	distinctFrom int
	fresh        uint64
}

func (s *style) subset(methods []*Method) []*Method {
	size := len(methods)
	if s.IntN(2) == 0 {
		size = 1 + s.IntN(min(size, 3))
	}
	var some []*Method
	for _, i := range s.Perm(len(methods))[:size] {
		some = append(some, methods[i])
	}
	return some
}

func (s *style) calls(methods []*Method, n int) []Call {
	calls := make([]Call, n)
	for i := range calls {
		calls[i] = s.call(methods[s.IntN(len(methods))])
	}
	return calls
}

func (s *style) call(m *Method) Call {
	draws := make([]uint64, len(m.params))
	for i, p := range m.params {
		switch {
		case p.choices > 0:
			draws[i] = s.Uint64N(p.choices)
		case s.distinctFrom < 2 && i >= s.distinctFrom:
			draws[i] = s.fresh
			s.fresh++
		default:
			draws[i] = s.lowest + s.Uint64N(s.keys)
		}
	}
	return m.Call(draws...)
}

// fill returns n calls of m with distinct keys, and moves the few keys to where
// some are among those and some are not.
func (s *style) fill(m *Method, n int) []Call {
	filler := style{Rand: s.Rand, fresh: s.lowest}
	calls := make([]Call, n)
	for i := range calls {
		filler.fresh = s.lowest + uint64(i)
		calls[i] = filler.call(m)
	}
	s.lowest += uint64(n) - s.Uint64N(min(s.keys, uint64(n))+1)
	s.fresh = s.lowest + 2*s.keys
	return calls
}
