package scheme

import (
	"slices"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// Eras is Ramalhete and Correia's hazard eras. It works like hazard pointers, but a thread
// announces the global era and not the node, and so writes only when the era has changed. A node
// is freed once no era within its life is announced.
//
// A thread that stalls holds up only the nodes that were alive in the eras that it announced, so
// garbage is bounded by the size of the structure then.
func Eras() reclaim.Scheme {
	return reclaim.Scheme{
		Name:     "eras",
		New:      newEras,
		Protects: "pred protects(t, k, x) = era = t.record.says[k] * x.Born <= era * era != 0 * (x.Died = 0 | era <= x.Died)",
	}
}

type eraSlots = [reclaim.Slots]atomic.Uint64

type eras struct {
	config  reclaim.Config
	roster  roster[eraSlots]
	orphans orphanage
	_       pad
	clock   atomic.Uint64
	_       pad
}

func newEras(c reclaim.Config) reclaim.Reclaimer {
	e := &eras{config: c}
	e.clock.Store(1) // 0 is what an empty slot holds
	return e
}

type eraGuard struct {
	_         pad
	shared    *eras
	record    *record[eraSlots]
	announced [reclaim.Slots]uint64 // a copy of the record, to save writing it
	retired   limbo
	limit     int
	found     []uint64 // by the last scan
	free      func(*reclaim.Node)
	_         pad
}

func (e *eras) Join(free func(*reclaim.Node)) reclaim.Guard {
	r := e.roster.claim()
	return &eraGuard{shared: e, record: r, limit: scanAt(e.config, r.count), free: free}
}

func (g *eraGuard) Stamp(n *reclaim.Node) { n.Born = g.shared.clock.Load() }

func (*eraGuard) Enter() {}

// Protect returns a node that it loaded while the era was the one announced, which is therefore
// within the node's life.
func (g *eraGuard) Protect(slot int, from reclaim.Source) reclaim.Target {
	for {
		target := from.Load()
		if target.Node() == nil {
			return target
		}
		era := g.shared.clock.Load()
		if era == g.announced[slot] {
			return target
		}
		g.announced[slot] = era
		g.record.says[slot].Store(era)
	}
}

func (g *eraGuard) Exit() {
	for slot, era := range g.announced {
		if era != 0 {
			g.announced[slot] = 0
			g.record.says[slot].Store(0)
		}
	}
}

func (g *eraGuard) Retire(n *reclaim.Node) {
	n.Died = g.shared.clock.Load()
	if g.retired.add(n); g.retired.size >= g.limit {
		g.scan()
	}
}

// scan begins a new era, so that what it must keep now it can free next time.
func (g *eraGuard) scan() {
	if g.shared.orphans.adopt(&g.retired); g.retired.size == 0 {
		return
	}
	g.shared.clock.Add(1)
	first := g.shared.roster.first.Load()
	g.found = g.found[:0]
	for r := first; r != nil; r = r.next {
		for slot := range r.says {
			if era := r.says[slot].Load(); era != 0 {
				g.found = append(g.found, era)
			}
		}
	}
	slices.Sort(g.found)
	g.retired.sift(func(n *reclaim.Node) bool {
		i, _ := slices.BinarySearch(g.found, n.Born)
		return i < len(g.found) && g.found[i] <= n.Died
	}, g.free)
	// A stalled thread may hold up very many nodes. The cost of looking at them again stays
	// constant for each retirement, if a quarter as many new ones must come first.
	g.limit = g.retired.size + max(scanAt(g.shared.config, first.count), g.retired.size/4)
}

func (g *eraGuard) Leave() {
	g.scan()
	g.shared.orphans.abandon(&g.retired)
	g.record.release()
	g.record = nil
}
