package scheme

import (
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// Hazard is Michael's hazard pointers. A thread announces each node before it looks into it, and
// a node is freed once a scan finds it announced by none.
//
// With n threads, garbage never exceeds n × max(64, 6n) nodes, even if some of them stall. One
// that leaves can add up to 3n more, until another adopts them.
func Hazard() reclaim.Scheme {
	return reclaim.Scheme{
		Name:     "hazard",
		New:      func(c reclaim.Config) reclaim.Reclaimer { return &hazards{config: c} },
		Bound:    func(c reclaim.Config, threads int) int { return threads * max(c.Batch, 2*reclaim.Slots*threads) },
		Protects: "pred protects(t, k, x) = t.record.says[k] = x",
	}
}

// scanAt returns how many retired nodes are worth a scan. At twice the number of slots, at least
// half of them are freed, so the cost for each is constant.
func scanAt(c reclaim.Config, threads int) int {
	if c.Batch == 1 {
		return 1
	}
	return max(c.Batch, 2*reclaim.Slots*threads)
}

type hazardSlots = [reclaim.Slots]atomic.Pointer[reclaim.Node]

type hazards struct {
	config  reclaim.Config
	roster  roster[hazardSlots]
	orphans orphanage
}

type hazardGuard struct {
	_         pad
	shared    *hazards
	record    *record[hazardSlots]
	announced [reclaim.Slots]*reclaim.Node // a copy of the record, to save writing it
	retired   limbo
	limit     int
	found     []uintptr // by the last scan
	free      func(*reclaim.Node)
	_         pad
}

func (h *hazards) Join(free func(*reclaim.Node)) reclaim.Guard {
	r := h.roster.claim()
	return &hazardGuard{shared: h, record: r, limit: scanAt(h.config, r.count), free: free}
}

func (*hazardGuard) Enter() {}

// Protect loads the link again after the announcement. If it is unchanged, the node had not been
// retired when the announcement was made, so any scan that might free it is yet to begin.
func (g *hazardGuard) Protect(slot int, from reclaim.Source) reclaim.Target {
	for target := from.Load(); ; {
		n := target.Node()
		if n == nil {
			return target
		}
		g.announce(slot, n)
		again := from.Load()
		if again == target {
			return target
		}
		target = again
	}
}

func (g *hazardGuard) announce(slot int, n *reclaim.Node) {
	if g.announced[slot] != n {
		g.announced[slot] = n
		g.record.says[slot].Store(n)
	}
}

func (g *hazardGuard) Exit() {
	for slot := range g.announced {
		g.announce(slot, nil)
	}
}

func (g *hazardGuard) Retire(n *reclaim.Node) {
	if g.retired.add(n); g.retired.size >= g.limit {
		g.scan()
	}
}

// scan reads each slot once, whatever the number of nodes. Addresses can be sorted, since Go
// does not move what is on the heap.
func (g *hazardGuard) scan() {
	if g.shared.orphans.adopt(&g.retired); g.retired.size == 0 {
		return
	}
	first := g.shared.roster.first.Load()
	g.found, g.limit = g.found[:0], scanAt(g.shared.config, first.count)
	for r := first; r != nil; r = r.next {
		for slot := range r.says {
			if n := r.says[slot].Load(); n != nil {
				g.found = append(g.found, uintptr(unsafe.Pointer(n)))
			}
		}
	}
	slices.Sort(g.found)
	g.retired.sift(func(n *reclaim.Node) bool {
		_, announced := slices.BinarySearch(g.found, uintptr(unsafe.Pointer(n)))
		return announced
	}, g.free)
}

func (g *hazardGuard) Leave() {
	g.scan()
	g.shared.orphans.abandon(&g.retired)
	g.record.release()
	g.record = nil
}
