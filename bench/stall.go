package bench

import (
	"sync"
	"sync/atomic"

	"github.com/linpoint/linpoint/structures/reclaim"
)

// A staller wraps a scheme so that one thread parks just before it ends a section. It then holds
// all that its operation protected. Other threads get the scheme's own guards, at no cost.
type staller struct {
	// armed says that the next thread to join is the one.
	armed           atomic.Bool
	parked, resumed chan struct{}
	resume          func()
}

func newStaller() *staller {
	s := &staller{parked: make(chan struct{}), resumed: make(chan struct{})}
	s.resume = sync.OnceFunc(func() { close(s.resumed) })
	return s
}

func (s *staller) wrap(scheme reclaim.Scheme) reclaim.Scheme {
	inner := scheme.New
	scheme.New = func(c reclaim.Config) reclaim.Reclaimer { return stallable{inner(c), s} }
	return scheme
}

type stallable struct {
	inner reclaim.Reclaimer
	*staller
}

func (s stallable) Join(free func(*reclaim.Node)) reclaim.Guard {
	guard := s.inner.Join(free)
	if !s.armed.Swap(false) {
		return guard
	}
	return &stalling{guard, sync.OnceFunc(func() {
		close(s.parked)
		<-s.resumed
	})}
}

type stalling struct {
	reclaim.Guard
	park func()
}

func (g *stalling) Exit() {
	g.park()
	g.Guard.Exit()
}

func (g *stalling) Protect(slot int, from reclaim.Source) reclaim.Target {
	if p, ok := g.Guard.(reclaim.Protector); ok {
		return p.Protect(slot, from)
	}
	return from.Load()
}

func (g *stalling) Stamp(n *reclaim.Node) {
	if s, ok := g.Guard.(reclaim.Stamper); ok {
		s.Stamp(n)
	}
}
