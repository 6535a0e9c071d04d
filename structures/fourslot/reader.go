package fourslot

import (
	"sync"

	"github.com/linpoint/linpoint/harness/lin"
)

// reader names the latest read, so that the writer can mark it. It is not touched unless
// the harness is watching. Its lock is the standard one, which is no scheduling point.
type reader struct {
	mu sync.Mutex
	op lin.Op
}

func (r *reader) begin() {
	if op := lin.Self(); op != (lin.Op{}) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.op = op
	}
}

// current may return a read that has ended, for which a candidate does not count.
func (r *reader) current() lin.Op {
	if lin.Self() == (lin.Op{}) {
		return lin.Op{}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.op
}
