// Package lockfree has lock-free structures whose nodes are reclaimed by any scheme. Each is
// written once, for all of them.
//
// Each method takes the caller's thread, which it gets by joining the structure's Domain.
package lockfree

import "github.com/linpoint/linpoint/structures/reclaim"

// A Counter keeps its count in a node, which each increment replaces. It is figure 1 of Gotsman,
// Rinetzky and Yang, "Verifying Concurrent Memory Reclamation Algorithms with Grace".
type Counter struct {
	pool    reclaim.Pool[int64]
	_       pad
	current reclaim.Link[int64]
	_       pad
}

// A pad keeps a link that all threads write off the cache lines of its neighbours.
type pad [128]byte

// NewCounter returns a counter at 0.
func NewCounter(s reclaim.Scheme) *Counter {
	c := &Counter{pool: reclaim.NewPool[int64](s)}
	c.pool.Domain.With(func(t *reclaim.Thread) { c.current.Store(t, c.pool.New(t)) })
	return c
}

// Domain returns what threads join to use c.
func (c *Counter) Domain() *reclaim.Domain { return c.pool.Domain }

// Inc adds one, and returns the new count.
func (c *Counter) Inc(t *reclaim.Thread) int64 {
	n := c.pool.New(t)
	count := n.Get(t)
	t.Enter()
	for {
		s := c.current.Protect(t, 0)
		v := *s.Get(t) + 1
		*count = v
		if c.current.CompareAndSwap(t, s, n) {
			t.Exit()
			c.pool.Retire(t, s)
			return v
		}
	}
}

// Read returns the count.
func (c *Counter) Read(t *reclaim.Thread) int64 {
	t.Enter()
	v := *c.current.Protect(t, 0).Get(t)
	t.Exit()
	return v
}
