package search

import "slices"

// spending is the part of a general search that deals with optional operations.
type spending struct {
	optional []op // in order of call
	// groups are the optional operations that can stand for one another, each in order
	// of call, and so in the order in which they are spent.
	groups    [][]int32
	allGroups []int32
	// useful, if set, returns the groups that a configuration may need.
	useful func(config) []int32

	sets    []spentSet // number 0 is empty
	members []int32

	thrifty             bool
	stuckNow, stuckNext []int32 // configurations that have yet to spend one more
}

type spentSet struct {
	mask  uint64 // has bit i%64 for each member i
	start int    // of its members, ascending
	size  int32
}

func (s *spending) groupBy(key func(class int32) int32) {
	s.groups, s.allGroups = nil, nil
	groupOf := map[int32]int32{}
	for i, o := range s.optional {
		g, seen := groupOf[key(o.class)]
		if !seen {
			g = int32(len(s.groups))
			groupOf[key(o.class)], s.groups, s.allGroups = g, append(s.groups, nil), append(s.allGroups, g)
		}
		s.groups[g] = append(s.groups[g], int32(i))
	}
}

func (s *spending) list(set int32) []int32 {
	return s.members[s.sets[set].start:][:s.sets[set].size]
}

func (s *spending) isSubset(a, b int32) bool {
	if a == b {
		return true
	}
	if s.sets[a].mask&^s.sets[b].mask != 0 {
		return false
	}
	if len(s.optional) <= 64 {
		return true
	}
	rest := s.list(a)
	for _, x := range s.list(b) {
		if len(rest) == 0 || rest[0] < x {
			break
		}
		if rest[0] == x {
			rest = rest[1:]
		}
	}
	return len(rest) == 0
}

// available returns the next operation of a group that c can spend, or none.
func (s *General) available(c config, group int32) int32 {
	spent, deadline := s.list(c.spent), s.cuts.first(c.cut).ret
	for _, i := range s.groups[group] {
		if s.optional[i].call > deadline {
			break
		}
		if _, isSpent := slices.BinarySearch(spent, i); !isSpent {
			return i
		}
	}
	return none
}

// takeOptional enters a configuration for each optional operation worth trying. All
// are entered before any is expanded, so that spending one is on record in time to rule
// out spending two to the same end.
func (s *General) takeOptional(id int32) {
	at, groups := s.configs[id], s.allGroups
	if s.useful != nil {
		groups = s.useful(at)
	}
	for _, group := range groups {
		i := s.available(at, group)
		if i == none {
			continue
		}
		next := s.step(at.state, s.optional[i].class)
		if next == illegal || next == at.state {
			continue
		}
		spent, start := s.list(at.spent), len(s.members)
		k, _ := slices.BinarySearch(spent, i)
		s.members = append(append(append(s.members, spent[:k]...), i), spent[k:]...)
		s.sets = append(s.sets, spentSet{s.sets[at.spent].mask | 1<<(i%64), start, int32(len(spent) + 1)})
		if !s.enter(config{cut: at.cut, state: next, spent: int32(len(s.sets) - 1), parent: id, row: s.optional[i].row}) {
			s.members, s.sets = s.members[:start], s.sets[:len(s.sets)-1]
		}
	}
}
