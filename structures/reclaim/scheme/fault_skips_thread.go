package scheme

import "github.com/linpoint/linpoint/structures/reclaim"

// skipsThread has a sync that starts one record too far along, and so never waits for the latest
// thread to have joined.
type skipsThread struct{ *rcuGuard }

func (g *skipsThread) Retire(n *reclaim.Node) {
	if g.retired.add(n); g.inside || g.retired.size < g.shared.config.Batch {
		return
	}
	g.sync(g.shared.roster.first.Load().next)
	for g.retired.size > 0 {
		g.free(g.retired.take())
	}
}
