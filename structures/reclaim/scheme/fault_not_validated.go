package scheme

import "github.com/linpoint/linpoint/structures/reclaim"

// notValidated does not load the link again after it announces a node, which may have been
// freed in between.
type notValidated struct{ *hazardGuard }

func (g *notValidated) Protect(slot int, from reclaim.Source) reclaim.Target {
	target := from.Load()
	g.announce(slot, target.Node())
	return target
}
