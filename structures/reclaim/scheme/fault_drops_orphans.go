package scheme

// dropsOrphans forgets, as it leaves, the nodes that another thread still protects.
type dropsOrphans struct{ *hazardGuard }

func (g *dropsOrphans) Leave() {
	g.scan()
	g.retired = limbo{}
	g.hazardGuard.Leave()
}
