// Package lockhandoff is the program of figure 3.1 of Hobor, "Oracle Semantics".
//
// A parent makes a lock that guards two equal numbers, and forks a child. The parent keeps setting
// the numbers and the child keeps doubling them, until the child is done and the parent frees the
// lock. The parent joins the child through a second lock, which it makes locked and hands to the
// child to release.
package lockhandoff

import (
	"runtime"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// A Pool is where parents find threads for their children. It is safe for concurrent use, and the
// zero Pool is ready.
type Pool struct {
	offer atomic.Pointer[task]
}

// A block is the figure's L. Its lock guards the rest of it.
type block struct {
	mu   sync.Mutex
	x, y int
	more bool // the child has not finished
}

// A task is a child. Its lock is held from the fork until the child has finished.
type task struct {
	exit  sync.Mutex
	block *block
	turns int
}

// limit is the number beyond which a child stops.
const limit = 10

// New returns a pool.
func New() *Pool { return new(Pool) }

// Run is the parent. It sets the numbers up to the given number of times, and reports whether they
// were equal at the end, which they always are. Its child runs in a call of [Pool.Work] if one comes
// in time, and otherwise in Run itself.
func (p *Pool) Run(rounds int) (equal bool) {
	l := newBlock()
	t, offered := p.fork(l)
	l.more = true
	for i := 1; l.more && i <= rounds; i++ {
		l.x, l.y = i, i
		l.mu.Unlock()
		runtime.Gosched()
		l.mu.Lock()
		lin.At("parent.locked", l)
	}
	l.mu.Unlock()
	p.join(t, offered)
	l.mu.Lock()
	return l.free()
}

// newBlock returns a block that is locked.
func newBlock() *block {
	l := &block{x: 1, y: 1}
	l.mu.Lock()
	lin.Share("R", l)
	return l
}

// free ends a block that the caller has locked, and reports whether its numbers were equal.
func (l *block) free() bool {
	lin.Candidate()
	lin.Dissolve(l)
	lin.At("parent.freed", l)
	equal := l.x == l.y
	lin.Dispose(l)
	return equal
}

// fork offers a child to other threads, unless there is one on offer already.
func (p *Pool) fork(l *block) (t *task, offered bool) {
	t = &task{block: l}
	t.exit.Lock()
	lin.Share("Exit", t)
	return t, p.offer.CompareAndSwap(nil, t)
}

// join waits for a child to finish, and runs it if no other thread has taken it.
func (p *Pool) join(t *task, offered bool) {
	if !offered || p.offer.CompareAndSwap(t, nil) {
		t.run((*block).double)
	}
	t.exit.Lock()
	lin.Dissolve(t)
	lin.At("parent.joined", t)
	lin.Dispose(t)
}

// Work runs the child of a call of [Pool.Run], if one is on offer.
func (p *Pool) Work() {
	if t := p.claim(); t != nil {
		t.run((*block).double)
	}
}

func (p *Pool) claim() *task {
	t := p.offer.Swap(nil)
	lin.Candidate()
	return t
}

// run is the figure's f. It releases a lock that the parent took.
func (t *task) run(turn func(*block) bool) {
	for more := true; more; t.turns++ {
		lin.At("child.turn", t)
		more = turn(t.block)
	}
	t.exit.Unlock()
}

// double is one turn of the child. It reports whether there is to be another.
func (l *block) double() (more bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	lin.At("child.locked", l)
	l.x *= 2
	l.y *= 2
	l.more = l.x <= limit
	return l.more
}
