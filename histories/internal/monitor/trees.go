package monitor

import (
	"math"
	"math/bits"

	"github.com/linpoint/linpoint/histories/internal/big"
)

// The stack monitor's two segment trees. It moves from left to right and never asks
// about anything behind it, so an update stops at the first node that reaches back
// there. Most windows are short, and then so is the update.

func leavesFor(n int) int { return 1 << bits.Len(uint(n)) }

// A depthTree holds +1 where a window starts and -1 where one ends. The sum from the
// start of a block up to a position is the number of windows that cover it.
type depthTree []depthNode

type depthNode struct{ sum, least int32 } // least is the smallest sum of a prefix

func newDepthTree(n int) depthTree { return big.Zeros[depthNode](2 * leavesFor(n)) }

func (t depthTree) put(position int, weight int32) {
	t[len(t)/2+position].sum, t[len(t)/2+position].least = weight, weight
}

func (t depthTree) join(node int) {
	left, right := t[2*node], t[2*node+1]
	t[node].sum, t[node].least = left.sum+right.sum, min(left.least, left.sum+right.least)
}

func (t depthTree) build() {
	for node := len(t)/2 - 1; node > 0; node-- {
		t.join(node)
	}
}

// set changes a weight. Nothing before the position from will be asked about again.
func (t depthTree) set(position int, weight int32, from int) {
	t.put(position, weight)
	for node, height := (len(t)/2+position)/2, 1; node<<height >= len(t)/2+from; node, height = node/2, height+1 {
		t.join(node)
	}
}

// sum adds the weights from one position up to, and not including, another.
func (t depthTree) sum(from, to int) (sum int32) {
	for l, r := len(t)/2+from, len(t)/2+to; l < r; l, r = (l+1)/2, r/2 {
		if l%2 == 1 {
			sum += t[l].sum
		}
		if r%2 == 1 {
			sum += t[r-1].sum
		}
	}
	return sum
}

// firstZero returns the first position, from at onwards, after which no window is
// open. The block starts at from.
func (t depthTree) firstZero(from, at int) int {
	depth, node := t.sum(from, at), len(t)/2+at
	for depth+t[node].least > 0 {
		depth += t[node].sum
		node++
		node >>= bits.TrailingZeros(uint(node))
	}
	for node < len(t)/2 {
		if node *= 2; depth+t[node].least > 0 {
			depth += t[node].sum
			node++
		}
	}
	return node - len(t)/2
}

// least returns the fewest windows that are open after any position from at to last.
func (t depthTree) least(from, at, last int) int {
	depth, fewest := t.sum(from, at), int32(math.MaxInt32)
	for at <= last {
		height := min(bits.TrailingZeros(uint(len(t)/2+at)), bits.Len(uint(last-at+1))-1)
		node := t[(len(t)/2+at)>>height]
		fewest, depth, at = min(fewest, depth+node.least), depth+node.sum, at+1<<height
	}
	return int(fewest)
}

// A bestTree finds the member with the largest key in a range of ranks.
type bestTree struct {
	keys  []int64 // by rank, plus one; 0 stands for no member
	nodes []int32
}

func newBestTree(n int, key func(rank int) int64) bestTree {
	t := bestTree{big.Zeros[int64](n + 1), big.Zeros[int32](2 * leavesFor(n))}
	t.keys[0] = math.MinInt64
	for rank := range n {
		t.keys[rank+1] = key(rank)
	}
	return t
}

func (t bestTree) better(a, b int32) int32 {
	if t.keys[b] > t.keys[a] {
		return b
	}
	return a
}

// set makes a rank a member or not. Nothing before first will be asked about again.
func (t bestTree) set(rank int, member bool, first int) {
	leaves := len(t.nodes) / 2
	if t.nodes[leaves+rank] = 0; member {
		t.nodes[leaves+rank] = int32(rank + 1)
	}
	for node, height := (leaves+rank)/2, 1; node<<height >= leaves+first; node, height = node/2, height+1 {
		best := t.better(t.nodes[2*node], t.nodes[2*node+1])
		if t.nodes[node] == best {
			break
		}
		t.nodes[node] = best
	}
}

// max returns the best member from one rank up to, and not including, another; or none.
func (t bestTree) max(from, to int) int {
	var best int32
	for l, r := len(t.nodes)/2+from, len(t.nodes)/2+to; l < r; l, r = (l+1)/2, r/2 {
		if l%2 == 1 {
			best = t.better(best, t.nodes[l])
		}
		if r%2 == 1 {
			best = t.better(best, t.nodes[r-1])
		}
	}
	return int(best) - 1
}
