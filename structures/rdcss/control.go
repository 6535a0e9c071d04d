package rdcss

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
)

// A Control is a control word: one that RDCSS compares and never changes. The
// zero Control holds 0.
type Control struct {
	v atomic.Int64
}

// Load returns what c holds.
func (c *Control) Load() int64 {
	v := c.v.Load()
	lin.Here()
	return v
}

// Store stores v in c.
func (c *Control) Store(v int64) {
	c.v.Store(v)
	lin.Here()
}

// CompareAndSwap stores next in c if c holds old, and reports whether it did.
func (c *Control) CompareAndSwap(old, next int64) bool {
	swapped := c.v.CompareAndSwap(old, next)
	lin.Here()
	return swapped
}
