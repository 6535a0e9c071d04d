package lockfree

import (
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// goesBackwards is the counter under immediate freeing, with a lock that keeps a node from being
// freed just as it is read. That leaves the ABA of the paper's section 2.1: an increment reads
// node A, two others free it and use it again, and the first then takes the count from 2 to 1.
type goesBackwards struct {
	*Counter
	freeing sync.Mutex
}

func (c *goesBackwards) Inc(t *reclaim.Thread) int64 {
	n := c.pool.New(t)
	for {
		s, v := c.read(t)
		*n.Get(t) = v + 1
		if c.current.CompareAndSwap(t, s, n) {
			c.freeing.Lock()
			defer c.freeing.Unlock()
			c.pool.Retire(t, s)
			return v + 1
		}
	}
}

func (c *goesBackwards) Read(t *reclaim.Thread) int64 {
	_, v := c.read(t)
	return v
}

func (c *goesBackwards) read(t *reclaim.Thread) (reclaim.Ref[int64], int64) {
	c.freeing.Lock()
	defer c.freeing.Unlock()
	s := c.current.Load(t)
	return s, *s.Get(t)
}
