package solve

import (
	"maps"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// Memory is what a State knows of the subject's allocators.
type Memory struct {
	Nodes, Threads heap.Term // lists
	// Allocated is by cell, and is replaced and never changed. Only a node can be allocated.
	Allocated []bool

	reached []bool // by cell; found when it is first asked for
}

// Snapshot makes to a copy of s that later steps leave alone, in to's own space.
func (s *State) Snapshot(to *State) {
	fields, owners, reached := append(to.Fields[:0], s.Fields...), append(to.Owners[:0], s.Owners...), to.reached[:0]
	*to = *s
	to.Fields, to.Owners, to.reached = fields, owners, reached
}

// reaches reports whether the subject leads to a cell. S must be a snapshot.
func (s *State) reaches(cell int) bool {
	if len(s.reached) == 0 {
		s.reached = append(s.reached, make([]bool, len(s.Fields))...)
		s.reach(heap.RefTerm(heap.Root))
	}
	return cell < len(s.reached) && s.reached[cell]
}

func (s *State) reach(t heap.Term) {
	next := t.Items()
	if t.Kind == heap.Ref && int(t.N) < len(s.reached) && !s.reached[t.N] {
		s.reached[t.N], next = true, s.Fields[t.N]
	}
	for _, t := range next {
		s.reach(t)
	}
}

// The facts and lists of memory. Unlike other built-in names, a predicate may take these.
var (
	memoryFacts = map[string]func(s *State, cell int) bool{
		"allocated": func(s *State, cell int) bool { return cell < len(s.Allocated) && s.Allocated[cell] },
		"reachable": (*State).reaches,
	}
	memoryLists = map[string]func(*State) heap.Term{
		"nodes":   func(s *State) heap.Term { return s.Nodes },
		"threads": func(s *State) heap.Term { return s.Threads },
	}
)

// isMemory reports whether n is one of the facts or lists of memory.
func (c *compiler) isMemory(n *syntax.Node) bool {
	return n.Op == syntax.Apply && c.called(n.Word) == nil && (memoryFacts[n.Word] != nil || memoryLists[n.Word] != nil)
}

// inspectMemory returns how many arguments n takes.
func (c *compiler) inspectMemory(n *syntax.Node) int {
	if c.Past = true; n.Word != "reachable" && c.Pooled == nil {
		c.Pooled = &n.Pos
	}
	if memoryFacts[n.Word] != nil {
		return 1
	}
	return 0
}

// present returns the state in hand, for a part of a formula that needs a snapshot.
func (m *Machine) present(n *syntax.Node) *State {
	if m.past == nil {
		what := n.Word
		if n.Op == syntax.Since {
			what = "since"
		}
		refuse(n.Pos, "%s can be used only in a temporal invariant or an assertion", what)
	}
	return m.past[len(m.past)-1]
}

func (u *unit) memoryFact(n *syntax.Node, bound set) func(*Machine, frame) bool {
	fact := memoryFacts[n.Word]
	return matching(u.expression(n.Kids[0], bound), func(m *Machine, _ frame, t heap.Term) bool {
		return t.Kind == heap.Ref && fact(m.present(n), int(t.N))
	})
}

func memoryList(n *syntax.Node) evaluator {
	list := memoryLists[n.Word]
	return func(m *Machine, _ frame) (heap.Term, bool) { return list(m.present(n)), true }
}

// Temporal decides a temporal invariant, of the last of the states that there have been. It may
// describe any cells, whoever has them, and need not describe all. If it is thorough, it tries
// each since even where that cannot matter, so that the Witness tells whether any holds.
func (m *Machine) Temporal(c *Clause, past []*State, thorough bool) (bool, error) {
	m.thorough = thorough
	m.state, m.Thread, m.witness = past[len(past)-1], nobody, Witness{}
	m.home, m.past, m.omniscient = &m.state.Regions[0], past, true
	defer func() { m.past, m.omniscient = nil, false }()
	return m.run(c, scope{owner: everyone}, nil)
}

// A Witness is the latest since to have held.
type Witness struct {
	Held bool
	// Names are its variables, and From the latest state in which its right side held.
	Names  []string
	Values []heap.Term
	From   int
}

// Witness returns what most likely made the last temporal invariant false.
func (m *Machine) Witness() Witness { return m.witness }

// since plans "P since Q": both held in some state, and P has held in every state from then on
// (Gotsman, Rinetzky and Yang, section 3.2). It describes no cells.
//
// P is first tried on the present, which gives values to the variables that it shares with Q or
// with the rest of the formula. Those keep their values in the past, and the others need not.
func (u *unit) since(n *syntax.Node, known context) *plan {
	left, right := n.Kids[0], n.Kids[1]
	sharing := known.beside(u.visible(right))
	now := u.formula(left, sharing)
	if now == nil {
		return nil
	}
	fixed := maps.Clone(now.bound)
	maps.DeleteFunc(fixed, func(v string, _ bool) bool { return !known.bound[v] && !sharing.outside[v] })
	if needed := u.shared(n, known.with(fixed)); len(needed) > 0 {
		return u.wait(n, needed, known)
	}
	earlier := context{bound: fixed, search: true}
	kept, begun := u.formula(left, earlier), u.formula(right, earlier)
	if kept == nil || begun == nil {
		return nil
	}
	accept := func(*Machine, frame) bool { return true }
	sides := [2]goal{kept.link(accept), begun.link(accept)}
	shown := slices.DeleteFunc(slices.Sorted(maps.Keys(u.variables(n))), func(v string) bool { return !fixed[v] })

	return &plan{fixed, func(next goal) goal {
		look := now.link(finish)
		leave := func(m *Machine, f frame, k *continuation) bool {
			inside := m.scope
			defer func() { m.scope = inside }()
			from := m.lookBack(sides, f)
			if from < 0 {
				return m.fail(&n.Pos)
			}
			m.witness = Witness{true, shown, m.witness.Values[:0], from}
			for _, name := range shown {
				m.witness.Values = append(m.witness.Values, f[u.slot(name)])
			}
			m.scope = k.scope
			return m.proceed(next, f)
		}
		return func(m *Machine, f frame) bool {
			m.present(n)
			outer := m.scope
			m.apart()
			ok := m.enter(look, f, continuation{next: leave, scope: outer})
			m.scope = outer
			return ok
		}
	}}
}

// apart begins a scope like the one in hand, in which every cell can be described again.
func (m *Machine) apart() { m.scope.id, m.scopes = m.scopes, m.scopes+1 }

// lookBack returns the latest state in which the second side held, if the first has held from
// then on, and otherwise -1.
func (m *Machine) lookBack(sides [2]goal, f frame) int {
	state, past, calls, mark := m.state, m.past, m.calls, len(m.frames)
	defer func() { m.state, m.past, m.calls, m.frames = state, past, calls, m.frames[:mark] }()
	own := m.newFrame(len(f)) // backtracking may need what f has now
	copy(own, f)
	for i := len(past) - 1; i >= 0; i-- {
		m.state, m.past, m.calls = past[i], past[:i+1], calls
		m.Effort++
		if m.apart(); i < len(past)-1 && !sides[0](m, own) {
			break
		}
		if m.apart(); sides[1](m, own) {
			return i
		}
	}
	return -1
}

// foregone returns a test of whether "P => Q" holds by Q alone, if that is far cheaper than P.
// Nearly every node is allocated, and then neither the past matters, nor any forall round the =>.
func (u *unit) foregone(n *syntax.Node, known context) func(*Machine, frame) bool {
	for n.Op == syntax.Forall {
		n = n.Kids[2]
	}
	if n.Op != syntax.Implies || !u.isMemory(n.Kids[1]) || memoryFacts[n.Kids[1].Word] == nil {
		return nil
	}
	return u.memoryFact(n.Kids[1], known.bound)
}
