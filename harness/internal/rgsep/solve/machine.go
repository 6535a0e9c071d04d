// Package solve decides whether annotations hold of a heap.
//
// A formula's variables are existential, so deciding it is a search for values.
// The compiler orders each formula so that every part can be run from what is
// known by then, and turns it into closures that backtrack. A formula that has no
// such order is refused when it is compiled.
package solve

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// A Viewpoint is the thread for which a formula is decided.
type Viewpoint struct {
	Thread int
	Op     int // or negative, between operations
	Args   heap.Term
}

// A Use records that a formula described a cell.
type Use struct {
	Cell   int
	Amount int // Whole, or less
	// Fields has a bit for each field mentioned. Fields past the 63rd share one.
	Fields uint64
	scope  int
}

// FieldBit returns the bit of Use.Fields for a field.
func FieldBit(i int) uint64 { return 1 << min(i, 63) }

// A scope is the part of a formula within which * separates: the whole of it, a
// box, or one side of an action.
type scope struct {
	id int
	// owner has the cells that the formula may describe.
	owner int
	// post says that it is in a postcondition, which may describe those of its precondition too.
	post bool
	// seesOwn says that field access may read the thread's own cells.
	seesOwn bool
	// unformed says that a box is of a region that is being gathered, and has no cells yet.
	unformed bool
}

// The scopes of an action's sides.
const (
	preScope = iota
	postScope
)

// anyCells is the Use.Cell of the formula "true".
const anyCells = -1

// A goal tries to make its formula, and everything after it, true.
type goal func(m *Machine, f frame) bool

// A frame holds the variables of one declaration.
type frame []heap.Term

// A continuation is what to do when a predicate or a scope has been satisfied.
type continuation struct {
	outer *continuation
	// next is given the frame of what has been satisfied.
	next   func(m *Machine, f frame, k *continuation) bool
	caller frame
	items  []heap.Term // that a forall has yet to go through
	scope  scope       // outside a box
}

// A Machine decides formulas. The zero Machine with Heap set is ready to use.
type Machine struct {
	Heap *heap.Reader
	Viewpoint

	state     *State
	other     *State    // the other side of the action in hand
	home      *Instance // the region of the clause in hand
	scope     scope
	scopes    int
	uses      []Use
	after     *continuation
	spare     []*continuation
	sides     [2][]Use
	frames    []heap.Term
	lists     heap.Arena // for the decision in hand
	calls     int
	depth     int
	accept    func(pre, post []Use) bool
	gathering *gathering

	// past has the states so far, if the clause in hand may look back. One that is omniscient may
	// look into any cell.
	past       []*State
	omniscient bool
	thorough   bool
	witness    Witness
	// Effort counts the turns of forall and the states looked back at, for the caller to limit.
	Effort int

	progress int
	furthest int
	miss     Miss
}

// A Miss says how close a formula came to holding.
type Miss struct {
	// Pos is the part that failed after the most others had held.
	Pos *syntax.Pos
	// Leftover lists the cells that an otherwise true formula did not describe.
	Leftover []int
}

// abort ends a decision with an error in the annotations.
type abort struct{ error }

func (m *Machine) run(c *Clause, s scope, args []heap.Term) (holds bool, err error) {
	defer func() {
		if r := recover(); r != nil {
			a, ok := r.(abort)
			if !ok {
				panic(r)
			}
			err = a.error
		}
	}()
	m.scope, m.scopes, m.uses, m.after, m.frames = s, postScope+1, m.uses[:0], nil, m.frames[:0]
	m.calls, m.depth, m.progress, m.furthest, m.miss = 0, 0, 0, 0, Miss{Pos: &c.Pos}
	m.lists.Reset()
	f := m.newFrame(c.slots)
	copy(f, args)
	return c.goal(m, f), nil
}

// Miss describes the last formula that did not hold.
func (m *Machine) Miss() Miss { return m.miss }

// Invariant decides an invariant, which must describe every cell of its region.
func (m *Machine) Invariant(c *Clause, s *State, in *Instance) (bool, error) {
	m.state, m.home, m.Thread = s, in, nobody
	return m.run(c, scope{owner: in.Owner}, in.Args)
}

// Assertion decides an assertion. Outside boxes it describes some of the
// thread's own cells. If the program needs the past, that ends with a snapshot of s.
func (m *Machine) Assertion(c *Clause, s *State, past []*State, args []heap.Term) (bool, error) {
	m.state, m.home, m.past = s, &s.Regions[0], past
	defer func() { m.past = nil }()
	return m.run(c, scope{owner: m.Thread, seesOwn: true}, args)
}

// Action looks for an instance of an action that leads from one state to the
// other, and that accept takes. The region's cells must still be its own in after.
func (m *Machine) Action(c *Clause, before, after *State, in *Instance, accept func(pre, post []Use) bool) (bool, error) {
	m.state, m.other, m.home, m.accept = before, after, in, accept
	return m.run(c, scope{id: preScope, owner: in.Owner}, in.Args)
}

// accepts reports whether the instance of an action that has been found is taken.
func (m *Machine) accepts() bool {
	m.sides = [2][]Use{m.sides[0][:0], m.sides[1][:0]}
	for _, u := range m.uses {
		if u.scope <= postScope {
			m.sides[u.scope] = append(m.sides[u.scope], u)
		}
	}
	return m.accept(m.sides[preScope], m.sides[postScope])
}

// push makes k the continuation, until pop is called.
func (m *Machine) push(k continuation) {
	if len(m.spare) == 0 {
		m.spare = append(m.spare, new(continuation))
	}
	last := len(m.spare) - 1
	k.outer = m.after
	m.after, m.spare = m.spare[last], m.spare[:last]
	*m.after = k
}

func (m *Machine) pop() { m.after, m.spare = m.after.outer, append(m.spare, m.after) }

// newFrame returns a frame that lasts until m.frames is cut back.
func (m *Machine) newFrame(slots int) frame {
	start := len(m.frames)
	m.frames = slices.Grow(m.frames, slots)[:start+slots]
	return m.frames[start : start+slots : start+slots]
}

// proceed runs what follows a part that held.
func (m *Machine) proceed(next goal, f frame) bool {
	m.progress++
	ok := next(m, f)
	m.progress--
	return ok
}

// fail notes that the part at pos did not hold.
func (m *Machine) fail(pos *syntax.Pos) bool {
	if m.progress > m.furthest {
		m.furthest, m.miss = m.progress, Miss{Pos: pos}
	}
	return false
}

// finish is the goal that ends a predicate, a box, or a turn of a forall.
func finish(m *Machine, f frame) (ok bool) {
	k := m.after
	m.after = k.outer
	ok = k.next(m, f, k)
	m.after = k
	return ok
}

// enter runs g, which ends in finish, and then k.
func (m *Machine) enter(g goal, f frame, k continuation) bool {
	m.push(k)
	ok := g(m, f)
	m.pop()
	return ok
}

func (m *Machine) exists(cell int) bool {
	return cell < len(m.state.Fields) && m.state.Fields[cell] != nil
}

// used returns how much of a cell a scope has described.
func (m *Machine) used(cell, scope int) (amount int) {
	for i := range m.uses {
		if u := &m.uses[i]; u.Cell == cell && u.scope == scope {
			amount += u.Amount
		}
	}
	return amount
}

// available reports whether the formula in hand may yet describe so much of the cell.
func (m *Machine) available(cell, amount int) bool {
	if !m.exists(cell) {
		return false
	}
	left := m.state.Held(cell, m.scope.owner)
	if m.scope.post {
		left += m.used(cell, preScope)
	}
	return left >= amount && left-m.used(cell, m.scope.id) >= amount
}

// visible reports whether field access may read a cell.
func (m *Machine) visible(cell int) bool {
	return m.exists(cell) && (m.state.Owners[cell] == Shared || m.omniscient || m.state.AnyOwner(cell, func(owner int) bool {
		return m.scope.seesOwn && owner == m.Thread || m.sees(owner)
	}))
}

// sees reports whether owner is a region that the clause in hand may look into.
func (m *Machine) sees(owner int) bool {
	return owner == m.home.Owner || m.omniscient || m.state.Admits(owner, m.Thread)
}

// exact reports whether the scope in hand has described all that its owner has.
// Describing a cell covers its parts.
func (m *Machine) exact(pos *syntax.Pos) bool {
	if m.used(anyCells, m.scope.id) > 0 {
		return true
	}
	var leftover []int
	for cell := heap.Root + 1; cell < len(m.state.Fields); cell++ {
		held := m.state.Held(cell, m.scope.owner)
		if held == 0 || !m.exists(cell) {
			continue
		}
		for whole := cell; whole != heap.None && held > 0; whole = m.Heap.Cells[whole].Parent {
			held -= m.used(whole, m.scope.id)
		}
		if held > 0 {
			leftover = append(leftover, cell)
		}
	}
	if len(leftover) > 0 && m.progress >= m.furthest {
		m.furthest, m.miss = 1<<30, Miss{pos, leftover}
	}
	return len(leftover) == 0
}
