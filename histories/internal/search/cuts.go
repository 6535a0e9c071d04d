package search

import (
	"math/bits"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
)

// A cut is a set of operations that can have been ordered so far.
//
// It is stored as its frontier: the operations that could come next, which are those
// not yet ordered whose call is no later than any return among them. Everything else
// called by then has been ordered, so the frontier names the set, in space that grows
// with the concurrency and not with the length.
type cut struct {
	start    int   // of its frontier in the pool
	size     int32 // of its frontier
	admitted int32 // how many operations are ordered or in the frontier
}

// cuts numbers the cuts of some operations as they are met. Number 0 has nothing
// ordered. Frontiers are compared exactly, so a collision cannot change a verdict.
type cuts struct {
	ops   []op // in order of call
	all   []cut
	pool  []int32  // frontiers, each in order of return
	next  []int32  // beside the pool: the cut after ordering that operation, or 0
	table []uint64 // open addressing: the top half of a hash, and a number plus one
}

func newCuts(ops []op) *cuts {
	c := &cuts{ops: ops, table: big.Zeros[uint64](4 << bits.Len(uint(len(ops))))}
	c.all, c.pool = big.Make[cut](0, len(ops)+1), big.Make[int32](0, 4*len(ops))
	c.number(cut{})
	return c
}

func (c *cuts) frontier(id int32) []int32 {
	at := c.all[id]
	return c.pool[at.start : at.start+int(at.size)]
}

// ordered returns how many operations a cut has.
func (c *cuts) ordered(id int32) int { return int(c.all[id].admitted - c.all[id].size) }

// first returns the operation that returns first among those that a cut lacks. If
// there is none, it returns one that never returns.
func (c *cuts) first(id int32) op {
	if at := c.all[id]; at.size > 0 {
		return c.ops[c.pool[at.start]]
	}
	return op{ret: never, row: none}
}

// after returns the cut that also has the k'th operation of a cut's frontier.
func (c *cuts) after(id int32, k int) int32 {
	at := c.all[id]
	if known := c.next[at.start+k]; known != 0 {
		return known
	}
	frontier := c.frontier(id)
	child := cut{len(c.pool), at.size - 1, at.admitted}
	c.pool = append(append(c.pool, frontier[:k]...), frontier[k+1:]...)
	next := c.number(child)
	c.next[at.start+k] = next
	return next
}

// number fills a frontier, which is at the end of the pool, and returns its number.
func (c *cuts) number(at cut) int32 {
	for ; int(at.admitted) < len(c.ops); at.admitted++ {
		o := &c.ops[at.admitted]
		if at.size > 0 && o.call > c.ops[c.pool[at.start]].ret {
			break
		}
		k := len(c.pool)
		for c.pool = append(c.pool, 0); k > at.start && c.ops[c.pool[k-1]].ret > o.ret; k-- {
			c.pool[k] = c.pool[k-1]
		}
		c.pool[k] = at.admitted
		at.size++
	}
	frontier := c.pool[at.start:]
	var hash uint64
	for _, i := range frontier {
		hash = (hash<<23 | hash>>41 + uint64(i) + 1) * 0x9e3779b97f4a7c15
	}
	hash &^= 1<<32 - 1
	slot := c.home(hash)
	for ; c.table[slot] != 0; slot = (slot + 1) & (len(c.table) - 1) {
		if id := int32(c.table[slot]) - 1; c.table[slot]&^(1<<32-1) == hash && slices.Equal(c.frontier(id), frontier) {
			c.pool = c.pool[:at.start]
			return id
		}
	}
	c.all, c.next = append(c.all, at), append(c.next, make([]int32, len(frontier))...)
	if c.table[slot] = hash | uint64(len(c.all)); 4*len(c.all) > 3*len(c.table) {
		c.grow()
	}
	return int32(len(c.all) - 1)
}

func (c *cuts) home(entry uint64) int { return int(entry >> 32 * uint64(len(c.table)) >> 32) }

func (c *cuts) grow() {
	old := c.table
	c.table = big.Zeros[uint64](2 * len(old))
	for _, entry := range old {
		slot := c.home(entry)
		for entry != 0 && c.table[slot] != 0 {
			slot = (slot + 1) & (len(c.table) - 1)
		}
		c.table[slot] |= entry
	}
}

// hasTwin reports whether an operation of the given class is among these.
func (c *cuts) hasTwin(earlier []int32, class int32) bool {
	for _, i := range earlier {
		if c.ops[i].class == class {
			return true
		}
	}
	return false
}
