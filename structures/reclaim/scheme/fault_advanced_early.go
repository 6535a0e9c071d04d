package scheme

import "github.com/linpoint/linpoint/structures/reclaim"

// advancedEarly advances the epoch with each node that it retires, and does not first check that
// the open sections have seen the last one.
type advancedEarly struct{ *epochGuard }

func (g *advancedEarly) Retire(n *reclaim.Node) {
	g.epochGuard.Retire(n)
	g.shared.epoch.Add(1)
}
