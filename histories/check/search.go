package check

import (
	"context"
	"slices"
)

// search solves one partition by Wing and Gong's search ("Testing and Verifying
// Concurrent Objects") with Lowe's memoisation ("Testing for Linearizability").
//
// A configuration is a state and the set of operations ordered so far. It is
// stored as its frontier: the operations that could come next, which are those
// not yet ordered whose call is no later than any return among them. Everything
// else called by then has been ordered, so the frontier names the set, in space
// that grows with the concurrency and not with the length.
//
// Four rules prune the search, and none loses a legal order:
//
//   - A read-only operation that is legal now is taken now, and nothing else is
//     tried. Moving it to the front of a legal order leaves the order legal.
//   - Of identical operations in the frontier, only the first to return is
//     tried. Swapping it with another in a legal order leaves the order legal.
//   - An optional operation is taken only if it changes the state.
//   - A configuration is dropped if another has the same state and frontier, and
//     has spent a subset of its optional operations.
func (c *checker) search(ctx context.Context, entries []entry) (outcome, error) {
	s := &searcher{machine: newMachine(c.model, c.steps), seen: map[uint64]int32{}}
	slices.SortStableFunc(entries, byCall)
	s.required = entries[:0]
	for _, e := range entries {
		if !e.optional {
			s.required = append(s.required, e)
		} else if !c.steps[e.class].ReadOnly {
			s.optional = append(s.optional, e)
		}
	}

	root := config{parent: none}
	s.admit(&root)
	s.enter(root)
	culprit := int32(none)
	for turn := 0; len(s.stack) > 0; turn++ {
		if turn%pollEvery == 0 && ctx.Err() != nil {
			return outcome{}, ctx.Err()
		}
		id := s.stack[len(s.stack)-1]
		at := s.configs[id]
		if at.frontier.size == 0 {
			return outcome{legal: true, order: s.orderTo(id)}, nil
		}
		if first := s.list(at.frontier)[0]; culprit == none || s.returnsBefore(culprit, first) {
			culprit = first
			c.progress.deepest.Store(int64(at.admitted - at.frontier.size))
		}
		s.expand(id)
	}
	return outcome{culprit: int(s.required[culprit].op)}, nil
}

const none = -1

type searcher struct {
	*machine
	required, optional []entry // each in order of call

	configs []config
	lists   []int32          // the frontiers and spent sets, end to end
	seen    map[uint64]int32 // the newest configuration with each hash
	stack   []int32          // configurations with moves left to try
}

type config struct {
	state    stateID
	frontier span  // indexes of required operations, in order of return
	admitted int32 // required operations that are ordered or in the frontier
	spent    span  // indexes of optional operations, ascending

	parent int32
	move   int32 // from the parent: a required index, or the complement of an optional one
	tried  int32 // how much of the frontier
	older  int32 // the previous configuration with the same hash
}

type span struct {
	start int
	size  int32
}

func (s *searcher) list(p span) []int32 { return s.lists[p.start : p.start+int(p.size)] }

func (s *searcher) returnsBefore(i, j int32) bool {
	a, b := s.required[i].ret, s.required[j].ret
	return a < b || a == b && i < j
}

// expand tries the next moves from the configuration on top of the stack.
func (s *searcher) expand(id int32) {
	at := s.configs[id]
	frontier := s.list(at.frontier)
	if at.tried == 0 {
		for k, i := range frontier {
			if class := s.required[i].class; s.steps[class].ReadOnly && s.step(at.state, class) != illegal {
				s.pop()
				s.takeRequired(id, k, at.state)
				return
			}
		}
	}
	for k := int(at.tried); k < len(frontier); k++ {
		class := s.required[frontier[k]].class
		if slices.ContainsFunc(frontier[:k], func(i int32) bool { return s.required[i].class == class }) {
			continue
		}
		if next := s.step(at.state, class); next != illegal {
			s.configs[id].tried = int32(k + 1)
			s.takeRequired(id, k, next)
			return
		}
	}
	s.pop()
	s.takeOptional(id, s.required[frontier[0]].ret)
}

func (s *searcher) pop() { s.stack = s.stack[:len(s.stack)-1] }

// takeRequired orders the k'th operation of a configuration's frontier.
func (s *searcher) takeRequired(id int32, k int, next stateID) {
	at := s.configs[id]
	frontier := s.list(at.frontier)
	child := config{state: next, admitted: at.admitted, spent: at.spent, parent: id, move: frontier[k]}
	child.frontier = span{len(s.lists), at.frontier.size - 1}
	s.lists = append(append(s.lists, frontier[:k]...), frontier[k+1:]...)
	s.admit(&child)
	if !s.enter(child) {
		s.lists = s.lists[:child.frontier.start]
	}
}

// admit fills c's frontier, which must be the last of the lists.
func (s *searcher) admit(c *config) {
	for ; int(c.admitted) < len(s.required); c.admitted++ {
		if c.frontier.size > 0 && s.required[c.admitted].call > s.required[s.lists[c.frontier.start]].ret {
			return
		}
		s.lists = append(s.lists, c.admitted)
		c.frontier.size++
		f := s.list(c.frontier)
		for k := len(f) - 1; k > 0 && s.returnsBefore(f[k], f[k-1]); k-- {
			f[k], f[k-1] = f[k-1], f[k]
		}
	}
}

// takeOptional enters a configuration for each optional operation called by
// the deadline. All are entered before any is expanded, so that spending one
// operation is on record in time to rule out spending two to the same end.
func (s *searcher) takeOptional(id int32, deadline int64) {
	at := s.configs[id]
	for i := int32(0); int(i) < len(s.optional) && s.optional[i].call <= deadline; i++ {
		spent := s.list(at.spent)
		k, isSpent := slices.BinarySearch(spent, i)
		if isSpent {
			continue
		}
		next := s.step(at.state, s.optional[i].class)
		if next == illegal || next == at.state || s.enteredTwin(id, i) {
			continue
		}
		child := config{state: next, frontier: at.frontier, admitted: at.admitted, parent: id, move: ^i}
		child.spent = span{len(s.lists), at.spent.size + 1}
		s.lists = append(append(append(s.lists, spent[:k]...), i), spent[k:]...)
		if !s.enter(child) {
			s.lists = s.lists[:child.spent.start]
		}
	}
}

// enteredTwin reports whether takeOptional has just entered a child of parent
// for an operation identical to optional operation i.
func (s *searcher) enteredTwin(parent, i int32) bool {
	for _, c := range slices.Backward(s.configs) {
		if c.parent != parent || c.move >= 0 {
			break
		}
		if s.optional[^c.move].class == s.optional[i].class {
			return true
		}
	}
	return false
}

// enter puts c on the stack, unless an earlier configuration is as good.
func (s *searcher) enter(c config) bool {
	frontier := s.list(c.frontier)
	hash := uint64(c.state)
	for _, i := range frontier {
		hash = (hash<<23|hash>>41)*0x9e3779b97f4a7c15 + uint64(i) + 1
	}
	var ok bool
	if c.older, ok = s.seen[hash]; !ok {
		c.older = none
	}
	for id := c.older; id != none; id = s.configs[id].older {
		old := &s.configs[id]
		if old.state == c.state && slices.Equal(s.list(old.frontier), frontier) && isSubset(s.list(old.spent), s.list(c.spent)) {
			return false
		}
	}
	id := int32(len(s.configs))
	s.configs, s.stack, s.seen[hash] = append(s.configs, c), append(s.stack, id), id
	return true
}

// isSubset reports whether the ascending list a is contained in b.
func isSubset(a, b []int32) bool {
	for _, x := range b {
		if len(a) == 0 || a[0] < x {
			break
		}
		if a[0] == x {
			a = a[1:]
		}
	}
	return len(a) == 0
}

func (s *searcher) orderTo(id int32) []entry {
	var order []entry
	for c := s.configs[id]; c.parent != none; c = s.configs[c.parent] {
		if c.move >= 0 {
			order = append(order, s.required[c.move])
		} else {
			order = append(order, s.optional[^c.move])
		}
	}
	slices.Reverse(order)
	return order
}
