package strategy

import (
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Focus learns, from the executions of one scenario, which steps touch what another thread
// touches too. Strategies that share it pre-empt only before those. Real code takes hundreds of
// steps in an operation, as when it copies a table, and a pre-emption before any other step could
// as well come later.
//
// It knows only the conflicts that it has seen, so such strategies cover nothing for certain.
type Focus struct {
	contended [1 << 16 / 64]uint64 // by key
	users     map[unsafe.Pointer]users
	learnt    []uint64 // for each log that it has learnt from, a hash of the steps in any order
}

type users struct{ all, writers sched.Set }

// Bounded is the strategy of that name, with the focus.
func (f *Focus) Bounded(first, last int) Strategy {
	return &bounded{bound: first, last: last, focus: f}
}

// Random is the strategy of that name, with the focus.
func (f *Focus) Random(seed uint64) Strategy {
	r := &random{dice: newDice(seed), focus: f}
	r.Next(nil)
	return r
}

// allows reports whether the running thread may be pre-empted. A nil Focus allows it always.
func (f *Focus) allows(c *sched.Choice) bool {
	if f == nil {
		return true
	}
	key := c.Key(c.Running)
	return key == 0 || f.contended[key/64]>>(key%64)&1 != 0
}

func (f *Focus) learn(log []sched.Event) {
	if f == nil {
		return
	}
	var hash uint64
	for i := range log {
		key := uint64(log[i].Key) + 1
		hash += key * key * (key ^ 0x9e3779b9)
	}
	if slices.Contains(f.learnt, hash) {
		return
	}
	f.learnt = append(f.learnt, hash)
	if clear(f.users); f.users == nil {
		f.users = map[unsafe.Pointer]users{}
	}
	for i := range log {
		e := &log[i]
		u := f.users[e.Addr]
		if u.all |= sched.Only(int(e.Thread)); e.Kind >= sched.Store {
			u.writers |= sched.Only(int(e.Thread))
		}
		f.users[e.Addr] = u
	}
	for i := range log {
		e := &log[i]
		rivals := f.users[e.Addr].writers
		if e.Kind >= sched.Store {
			rivals = f.users[e.Addr].all
		}
		// Others can only wait for a lock that is about to be released, unless they merely try it.
		if rivals&^sched.Only(int(e.Thread)) != 0 && !e.Exclusive || e.Effects&sched.Unbounded != 0 {
			f.contended[e.Key/64] |= 1 << (e.Key % 64)
		}
	}
}
