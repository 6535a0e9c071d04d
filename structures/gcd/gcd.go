// Package gcd is the concurrent greatest common divisor of figures 1 and 2 of Feng, "Local
// Rely-Guarantee Reasoning".
//
// A thread takes two numbers from a shared list, and copies them to a new pair of cells. It and one
// other thread then work on the pair without a lock, each reducing one of the numbers. No other
// thread knows of the pair, and so nothing outside needs to allow for it.
package gcd

import (
	"runtime"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// A List is a last-in, first-out list of pairs of numbers that is safe for concurrent use. The
// zero List is empty.
type List struct {
	mu   sync.Mutex // guards head
	head *node
	// offer has a pair that wants its second thread. The paper forks one.
	offer atomic.Pointer[pair]
}

type node struct {
	m, n uint64
	next *node
}

type pair struct {
	a, b atomic.Uint64
	done atomic.Uint64 // 1 if the helper has finished, and the taker has yet to notice
}

// New returns an empty list.
func New() *List { return new(List) }

// Put adds a pair of numbers.
func (l *List) Put(m, n uint64) {
	l.mu.Lock()
	lin.At("list.locked")
	l.head = &node{m, n, l.head}
	l.mu.Unlock()
	lin.Here()
	l.help()
}

// Take removes the latest pair and returns its greatest common divisor, or reports that there is
// none. It shares the work with another thread, if one comes in time. The work is by subtraction,
// so it grows with the ratio of the numbers.
func (l *List) Take() (gcd uint64, ok bool) { return l.take((*pair).join) }

func (l *List) take(join func(*pair)) (gcd uint64, ok bool) {
	nd := l.remove()
	l.help()
	if nd == nil {
		return 0, false
	}
	if nd.m == 0 || nd.n == 0 {
		return nd.m + nd.n, true
	}
	x := new(pair)
	x.a.Store(nd.m)
	x.b.Store(nd.n)
	lin.Share("Pair", x, nd.m, nd.n)
	if l.offer.CompareAndSwap(nil, x) {
		x.reduceA()
		if !l.offer.CompareAndSwap(x, nil) {
			for b, equal := x.reduceA(); !equal; b, equal = x.reduceA() {
				await(&x.b, b)
			}
			join(x)
		}
	}
	lin.Dissolve(x)
	lin.At("take.alone", x)
	return euclid(x.a.Load(), x.b.Load()), true
}

func (l *List) remove() *node {
	l.mu.Lock()
	lin.At("list.locked")
	nd := l.head
	if nd != nil {
		l.head = nd.next
	}
	l.mu.Unlock()
	lin.Here()
	return nd
}

// Help joins in the work of a call of [List.Take], if one has no helper. Put and Take do so too.
func (l *List) Help() {
	lin.Candidate()
	l.help()
}

func (l *List) help() {
	if x := l.offer.Swap(nil); x != nil {
		x.help()
	}
}

func (x *pair) help() {
	for a, equal := x.reduceB(); !equal; a, equal = x.reduceB() {
		await(&x.a, a)
	}
	x.done.Store(1)
}

// await spins while a word holds v, and now and then lets the thread that it waits for run.
func await(word *atomic.Uint64, v uint64) {
	for turn := 1; word.Load() == v; turn++ {
		if turn%1024 == 0 {
			runtime.Gosched()
		}
	}
}

// reduceA is the left thread of figure 2, up to where it can only wait for the right one. It
// returns what it last read of b, and whether a is equal to that.
func (x *pair) reduceA() (b uint64, equal bool) {
	for a := x.a.Load(); ; {
		b = x.b.Load()
		lin.At("left.read", x, a, b)
		if a <= b {
			return b, a == b
		}
		a -= b
		x.a.Store(a)
	}
}

// reduceB is the right thread.
func (x *pair) reduceB() (a uint64, equal bool) {
	for b := x.b.Load(); ; {
		a = x.a.Load()
		lin.At("right.read", x, a, b)
		if b <= a {
			return a, a == b
		}
		b -= a
		x.b.Store(b)
	}
}

// join waits for the helper to leave.
func (x *pair) join() {
	await(&x.done, 0)
	x.done.Store(0)
}

// euclid finishes what the threads have left, which after a join is nothing.
func euclid(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
