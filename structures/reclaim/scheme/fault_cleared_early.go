package scheme

import "github.com/linpoint/linpoint/structures/reclaim"

// clearedEarly clears a hazard pointer once it has been validated, before the node is used.
type clearedEarly struct{ *hazardGuard }

func (g *clearedEarly) Protect(slot int, from reclaim.Source) reclaim.Target {
	target := g.hazardGuard.Protect(slot, from)
	g.announce(slot, nil)
	return target
}
