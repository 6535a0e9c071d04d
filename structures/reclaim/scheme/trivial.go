package scheme

import "github.com/linpoint/linpoint/structures/reclaim"

// GC leaves nodes to Go's collector. It is the baseline.
func GC() reclaim.Scheme { return reclaim.Scheme{Name: "gc", New: newIdle, Collected: true} }

// Leak never frees a node. It shows what a structure costs with no reclamation at all.
func Leak() reclaim.Scheme { return reclaim.Scheme{Name: "leak", New: newIdle, Leaks: true} }

// Immediate frees a node as soon as it is retired. It is unsafe, on purpose.
func Immediate() reclaim.Scheme {
	return reclaim.Scheme{Name: "immediate", New: func(reclaim.Config) reclaim.Reclaimer { return immediate{} }}
}

// idle does nothing, both as a reclaimer and as a guard.
type idle struct{}

func newIdle(reclaim.Config) reclaim.Reclaimer { return idle{} }

func (idle) Join(func(*reclaim.Node)) reclaim.Guard { return idle{} }
func (idle) Enter()                                 {}
func (idle) Exit()                                  {}
func (idle) Retire(*reclaim.Node)                   {}
func (idle) Leave()                                 {}

type immediate struct {
	idle
	free func(*reclaim.Node)
}

func (immediate) Join(free func(*reclaim.Node)) reclaim.Guard { return &immediate{free: free} }

func (g *immediate) Retire(n *reclaim.Node) { g.free(n) }
