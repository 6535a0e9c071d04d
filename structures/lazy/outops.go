package lazy

import (
	"cmp"
	"slices"
	"sync"

	"github.com/linpoint/linpoint/harness/lin"
)

// outOps is the thesis's auxiliary set of the outstanding calls of Contains. It serves
// the marks and the proof alone, and is not touched unless the harness is watching.
//
// Its lock is the standard one, which is no scheduling point. So under the scheduler
// each use of it belongs to the step before, as auxiliary code must.
type outOps[K cmp.Ordered] struct {
	mu      sync.Mutex
	records []*record[K]
}

type record[K cmp.Ordered] struct {
	op     lin.Op
	sought K
	absent bool // the key has been out of the set at some time since the call
}

// enter records the caller's operation, if it is being watched.
func (o *outOps[K]) enter(key K) *record[K] {
	op := lin.Self()
	if op == (lin.Op{}) {
		return nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	r := &record[K]{op: op, sought: key}
	o.records = append(o.records, r)
	return r
}

// leave undoes enter.
func (o *outOps[K]) leave(r *record[K]) {
	if r == nil {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.records = slices.DeleteFunc(o.records, func(other *record[K]) bool { return other == r })
}

// noteAbsent says that key was absent just before or just after the caller's latest
// step, and returns the operations that are looking for it.
func (o *outOps[K]) noteAbsent(key K) (ops []lin.Op) {
	if lin.Self() == (lin.Op{}) {
		return nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.records {
		if cmp.Compare(r.sought, key) == 0 {
			r.absent = true
			ops = append(ops, r.op)
		}
	}
	return ops
}
