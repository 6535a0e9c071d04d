package monitor

import (
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/order"
)

// A skyline gives, for each instant, the highest priority that is certainly present.
type skyline struct {
	times []int64 // at which it changes
	// levels[0][2k] is the level at times[k], and levels[0][2k+1] the level until
	// the next. An instant is never above the stretches beside it. Each further
	// layer has the least of every fanOut entries of the layer below.
	levels [][]int64
	guess  int
}

const (
	ground = math.MinInt64
	fanOut = 16
)

func newSkyline(values []value, byStart []int32, priority []int64) *skyline {
	times := append(big.Make[int64](0, len(byStart)+2), math.MinInt64)
	levels := append(big.Make[int64](0, 2*len(byStart)+4), ground, ground)
	var present order.Heap // a value that has left stays until it comes to the top
	top := func() int64 {
		if len(present) == 0 {
			return ground
		}
		return -present[0].Key
	}
	for len(byStart) > 0 || len(present) > 0 {
		t := int64(never)
		if len(present) > 0 {
			t = values[present[0].ID].removeCall
		}
		if len(byStart) > 0 {
			t = min(t, values[byStart[0]].addEnd)
		}
		for len(present) > 0 && values[present[0].ID].removeCall <= t {
			present.Pop()
		}
		instant := top()
		for ; len(byStart) > 0 && values[byStart[0]].addEnd == t; byStart = byStart[1:] {
			present.Push(order.Item{Key: -priority[byStart[0]], ID: byStart[0]})
		}
		if before := levels[len(levels)-1]; instant != before || top() != before {
			times, levels = append(times, t), append(levels, instant, top())
		}
	}
	s := &skyline{times: times, levels: [][]int64{levels}}
	for len(levels) > fanOut {
		above := make([]int64, 0, len(levels)/fanOut+1)
		for group := range slices.Chunk(levels, fanOut) {
			above = append(above, slices.Min(group))
		}
		s.levels, levels = append(s.levels, above), above
	}
	return s
}

// next returns the first instant from t onwards at which nothing is above level.
func (s *skyline) next(t, level int64) int64 { return s.nearest(t, level, +1) }

// previous returns the last such instant up to t.
func (s *skyline) previous(t, level int64) int64 { return s.nearest(t, level, -1) }

func (s *skyline) nearest(t, level int64, direction int) int64 {
	s.guess = gallop(len(s.times), s.guess, func(k int) bool { return s.times[k] <= t })
	entry := 2 * s.guess
	if s.times[s.guess] < t {
		entry++
	}
	if s.levels[0][entry] <= level {
		return t
	}
	// The skyline starts and ends on the ground, so there is always an answer.
	layer := 0
	for s.levels[layer][entry] > level {
		if beyond := entry + direction; beyond/fanOut != entry/fanOut {
			layer, entry = layer+1, beyond/fanOut
		} else {
			entry = beyond
		}
	}
	for ; layer > 0; layer-- {
		below := s.levels[layer-1]
		if entry *= fanOut; direction < 0 {
			entry = min(entry+fanOut, len(below)) - 1
		}
		for below[entry] > level {
			entry += direction
		}
	}
	return s.times[entry/2]
}
