package monitor

import (
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/order"
)

// A stacker takes the values away from the bottom.
//
// Windows that overlap form a block, throughout which the stack is never empty. So
// one of its values is at the bottom all along: one that can be pushed by the block's
// start and popped from its end, and whose peeks each have an instant outside the
// other windows. Taking it away leaves smaller blocks. They are taken from left to
// right, which is also the order of the witness.
type stacker struct {
	*pairing
	wide []int32 // the values with windows, by start; an index into it is a rank
	// An index into the ends of the windows, in order of time, is a position.
	times       []int64
	ranksBefore []int32 // by position
	start, end  []int32 // positions, by rank
	depth       depthTree
	best        bestTree
	gone        []bool
	sleepers    order.Heap // ranks whose peeks need this many values to be gone

	open    []frame
	waiting []timed // the peeks of the open values, last first
	slim    []int32 // the values without windows, by time
	order   []int32
}

// A frame is a value that is on the stack until the end of its block.
type frame struct {
	remove, end int32
	peeks       int // where its own begin in waiting
}

func (p *pairing) stack() verdict {
	s := &stacker{pairing: p, wide: p.byStart()}
	empties, failure := p.placeEmpties(s.wide)
	if failure != nil {
		return *failure
	}
	slices.Reverse(empties)
	s.waiting, s.order = empties, big.Make[int32](0, 2*len(p.values)+len(p.peeks)+len(empties))
	var byAddCall []int32
	big.Both(len(s.wide), s.layOut, func() {
		byAddCall = order.By(len(s.wide), func(rank int) int64 { return s.at(rank).addCall })
		s.best = newBestTree(len(s.wide), func(rank int) int64 { return s.at(rank).removeEnd })
		for id := range p.values {
			if !p.values[id].hasWindow() {
				s.slim = append(s.slim, int32(id))
			}
		}
		s.slim = order.Of(s.slim, func(id int32) int64 { return p.values[id].removeCall })
	})

	for first, taken := 0, 0; taken < len(s.wide); taken++ {
		for s.gone[first] {
			first++
		}
		from := int(s.start[first])
		s.closeBefore(from)
		s.peekUntil(s.times[from])
		for ; len(byAddCall) > 0 && s.at(int(byAddCall[0])).addCall <= s.times[from]; byAddCall = byAddCall[1:] {
			s.best.set(int(byAddCall[0]), true, first)
		}
		for len(s.sleepers) > 0 && s.sleepers[0].Key <= int64(taken) {
			s.best.set(int(s.sleepers.Pop().ID), true, first)
		}
		if to := s.depth.firstZero(from, from); !s.takeBottom(first, from, to, taken) {
			return s.blameBlock(first, to)
		}
	}
	s.closeBefore(len(s.times))
	s.peekUntil(never)
	s.emit(timed{never, none})
	return verdict{legal: true, order: s.order}
}

func (s *stacker) at(rank int) *value { return &s.values[s.wide[rank]] }

// layOut merges the starts and the ends of the windows, ends first at equal times.
func (s *stacker) layOut() {
	n := len(s.wide)
	byEnd := order.By(n, func(rank int) int64 { return s.at(rank).removeCall })
	s.times, s.ranksBefore, s.gone = big.Zeros[int64](2*n), big.Zeros[int32](2*n+1), big.Zeros[bool](n)
	s.start, s.end, s.depth = big.Zeros[int32](n), big.Zeros[int32](n), newDepthTree(2*n)
	for position, rank := 0, 0; position < 2*n; position++ {
		if ending := s.at(int(byEnd[0])).removeCall; rank == n || ending <= s.at(rank).addEnd {
			s.times[position], s.end[byEnd[0]], byEnd = ending, int32(position), byEnd[1:]
			s.depth.put(position, -1)
		} else {
			s.times[position], s.start[rank] = s.at(rank).addEnd, int32(position)
			s.depth.put(position, +1)
			rank++
		}
		s.ranksBefore[position+1] = int32(rank)
	}
	s.depth.build()
}

// takeBottom takes away a bottom of the block between two positions, and reports
// whether it has one.
func (s *stacker) takeBottom(first, from, to, taken int) bool {
	for {
		rank := s.best.max(first, int(s.ranksBefore[to]))
		if rank == none || s.at(rank).removeEnd < s.times[to] {
			return false
		}
		s.best.set(rank, false, first)
		s.setWindow(rank, 0, from)
		base := len(s.waiting)
		if inTheWay := s.placePeeks(rank, from); inTheWay > 0 {
			s.waiting = s.waiting[:base]
			s.setWindow(rank, 1, from)
			s.sleepers.Push(order.Item{Key: int64(taken + inTheWay), ID: int32(rank)})
			continue
		}
		s.gone[rank] = true
		s.emit(timed{s.times[from], s.at(rank).add})
		s.open = append(s.open, frame{s.at(rank).remove, int32(to), base})
		return true
	}
}

func (s *stacker) setWindow(rank int, weight int32, from int) {
	s.depth.set(int(s.start[rank]), weight, from)
	s.depth.set(int(s.end[rank]), -weight, from)
}

// lastBefore returns the last position that has taken effect at an instant.
func (s *stacker) lastBefore(t int64, guess int) int {
	return gallop(len(s.times), guess, func(position int) bool {
		return s.times[position] < t || s.times[position] == t && s.ranksBefore[position+1] == s.ranksBefore[position]
	})
}

// placePeeks adds a value's peeks to s.waiting. If one has no free instant, it
// returns how many windows must go before it can have one.
func (s *stacker) placePeeks(rank, from int) (inTheWay int) {
	base := len(s.waiting)
	for k := s.at(rank).peeks; k != none; k = s.peeks[k].next {
		i := s.peeks[k].row
		row, at := &s.rows[i], s.times[from]
		if row.Call > at {
			position := s.lastBefore(row.Call, from)
			if at = max(row.Call, s.times[s.depth.firstZero(from, position)]); at > row.Return {
				return s.depth.least(from, position, s.lastBefore(row.Return, position))
			}
		}
		s.waiting = append(s.waiting, timed{at, i})
	}
	if len(s.waiting)-base > 1 {
		slices.SortFunc(s.waiting[base:], func(a, b timed) int { return byInstant(b, a) })
	}
	return 0
}

// peekUntil orders the peeks of the value on top, or else the empty results, up to a time.
func (s *stacker) peekUntil(t int64) {
	base := 0
	if len(s.open) > 0 {
		base = s.open[len(s.open)-1].peeks
	}
	for n := len(s.waiting); n > base && s.waiting[n-1].at <= t; n-- {
		s.emit(s.waiting[n-1])
		s.waiting = s.waiting[:n-1]
	}
}

// closeBefore pops the values whose blocks end before a position.
func (s *stacker) closeBefore(position int) {
	for n := len(s.open); n > 0 && int(s.open[n-1].end) < position; n-- {
		s.peekUntil(never)
		s.emit(timed{s.times[s.open[n-1].end], s.open[n-1].remove})
		s.open = s.open[:n-1]
	}
}

// emit adds a row to the order, after the values that come and go before its time.
func (s *stacker) emit(op timed) {
	for ; len(s.slim) > 0 && s.values[s.slim[0]].removeCall < op.at; s.slim = s.slim[1:] {
		v := &s.values[s.slim[0]]
		s.order = append(s.appendPeeks(append(s.order, v.add), v), v.remove)
	}
	if op.at != never {
		s.order = append(s.order, op.id)
	}
}

// blameBlock names few values of a block that has no bottom: a chain of windows that
// spans it, and those that hide the peeks of any that could otherwise be the bottom.
func (s *stacker) blameBlock(first, to int) verdict {
	var block []int32
	for rank := first; rank < int(s.ranksBefore[to]); rank++ {
		if !s.gone[rank] {
			block = append(block, s.wide[rank])
		}
	}
	head := &s.values[block[0]]
	blamed := append([]int32{block[0]}, s.cover(block, head.removeCall, never, func(int32) bool { return true })...)
	for n := 0; n < len(blamed); n++ {
		id := blamed[n]
		v := &s.values[id]
		for k := v.peeks; k != none && v.addCall <= head.addEnd && v.removeEnd >= s.times[to]; k = s.peeks[k].next {
			row := &s.rows[s.peeks[k].row]
			chain := s.cover(block, row.Call, row.Return, func(other int32) bool { return other != id })
			if len(chain) > 0 && s.values[chain[len(chain)-1]].removeCall > row.Return {
				blamed = append(blamed, slices.DeleteFunc(chain, func(other int32) bool { return slices.Contains(blamed, other) })...)
				break
			}
		}
	}
	return blame(blamed...)
}
