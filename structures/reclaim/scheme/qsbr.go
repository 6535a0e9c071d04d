package scheme

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// QSBR is quiescent-state-based reclamation. A thread holds no node between two sections, and
// says so there by announcing the global time, if that has changed. A node is freed once every
// thread has announced a time after its retirement.
//
// Readers almost never write, but a thread that stalls stops all freeing, even one that is idle
// between sections. It must leave instead.
func QSBR() reclaim.Scheme {
	return reclaim.Scheme{
		Name:     "qsbr",
		New:      func(c reclaim.Config) reclaim.Reclaimer { return &quiescence{config: c} },
		Protects: "pred protects(t, k, _) = k = 0 * t.inside",
	}
}

type quiescence struct {
	config  reclaim.Config
	roster  roster[atomic.Uint64] // the time at a thread's last quiescent state, plus one; or 0
	orphans orphanage
	_       pad
	clock   atomic.Uint64
	_       pad
}

type qsbrGuard struct {
	_         pad
	shared    *quiescence
	record    *record[atomic.Uint64]
	announced uint64 // a copy of the record, to save writing it
	inside    bool
	retired   limbo
	recent    int // nodes retired since the last collection
	free      func(*reclaim.Node)
	_         pad
}

func (q *quiescence) Join(free func(*reclaim.Node)) reclaim.Guard {
	g := &qsbrGuard{shared: q, record: q.roster.claim(), free: free}
	g.announce(q.clock.Load())
	return g
}

func (g *qsbrGuard) announce(time uint64) {
	if g.announced != time+1 {
		g.announced = time + 1
		g.record.says.Store(time + 1)
	}
}

func (g *qsbrGuard) Enter() { g.inside = true }

func (g *qsbrGuard) Exit() {
	if g.inside = false; g.recent >= g.shared.config.Batch {
		g.collect()
	} else {
		g.announce(g.shared.clock.Load())
	}
}

func (g *qsbrGuard) Retire(n *reclaim.Node) {
	n.Died = g.shared.clock.Load()
	g.retired.add(n)
	if g.recent++; !g.inside && g.recent >= g.shared.config.Batch {
		g.collect()
	}
}

// collect begins a new grace period, and frees what earlier ones allow. It is a quiescent state.
func (g *qsbrGuard) collect() {
	g.recent = 0
	if g.shared.orphans.adopt(&g.retired); g.retired.size == 0 {
		return
	}
	earliest := g.shared.clock.Add(1)
	g.announce(earliest)
	for r := g.shared.roster.first.Load(); r != nil; r = r.next {
		if says := r.says.Load(); says != 0 {
			earliest = min(earliest, says-1)
		}
	}
	g.retired.freeBefore(earliest, g.free)
}

func (g *qsbrGuard) Leave() {
	g.collect()
	g.shared.orphans.abandon(&g.retired)
	g.record.says.Store(0)
	g.record.release()
	g.record = nil
}
