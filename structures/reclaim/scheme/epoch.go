package scheme

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// Epoch is Fraser's epoch-based reclamation. A thread announces the global epoch as it enters a
// section, and the epoch advances only when every open section has announced it. Two epochs
// after a node is retired, every section that could reach it has ended.
//
// No thread waits, but one that stalls in a section stops all freeing.
func Epoch() reclaim.Scheme {
	return reclaim.Scheme{
		Name:     "epoch",
		New:      func(c reclaim.Config) reclaim.Reclaimer { return &epochs{config: c} },
		Protects: "pred protects(t, k, _) = k = 0 * t.record.says != 0",
	}
}

type epochs struct {
	config  reclaim.Config
	roster  roster[atomic.Uint64] // the epoch that a section saw, plus one; or 0
	orphans orphanage
	_       pad
	epoch   atomic.Uint64
	_       pad
}

type epochGuard struct {
	_       pad
	shared  *epochs
	record  *record[atomic.Uint64]
	inside  bool
	retired limbo
	recent  int // nodes retired since the last collection
	free    func(*reclaim.Node)
	_       pad
}

func (e *epochs) Join(free func(*reclaim.Node)) reclaim.Guard {
	return &epochGuard{shared: e, record: e.roster.claim(), free: free}
}

// Enter may announce an epoch that has passed. That is safe, since it only holds up the next.
func (g *epochGuard) Enter() {
	g.inside = true
	g.record.says.Store(g.shared.epoch.Load() + 1)
}

func (g *epochGuard) Exit() {
	g.record.says.Store(0)
	if g.inside = false; g.recent >= g.shared.config.Batch {
		g.collect()
	}
}

// Retire leaves collection to Exit if it is in a section, which would itself hold up the epoch.
func (g *epochGuard) Retire(n *reclaim.Node) {
	n.Died = g.shared.epoch.Load()
	g.retired.add(n)
	if g.recent++; !g.inside && g.recent >= g.shared.config.Batch {
		g.collect()
	}
}

func (g *epochGuard) collect() {
	g.recent = 0
	if g.shared.orphans.adopt(&g.retired); g.retired.size == 0 {
		return
	}
	epoch := g.shared.epoch.Load()
	for goal := epoch + 2; epoch < goal && g.shared.advance(epoch); {
		epoch++
	}
	g.retired.freeBefore(max(epoch, 1)-1, g.free)
}

// advance reports whether the epoch is now past the given one.
func (e *epochs) advance(epoch uint64) bool {
	for r := e.roster.first.Load(); r != nil; r = r.next {
		if says := r.says.Load(); says != 0 && says <= epoch {
			return false
		}
	}
	e.epoch.CompareAndSwap(epoch, epoch+1) // if it fails, another thread has done it
	return true
}

func (g *epochGuard) Leave() {
	g.collect()
	g.shared.orphans.abandon(&g.retired)
	g.record.release()
	g.record = nil
}
