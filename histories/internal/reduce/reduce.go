package reduce

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// rules say what may be dropped from one Sub.
type rules interface {
	// units returns the sets of rows that are worth trying to drop.
	units() [][]int32
	// needed adds to keep every row that must stay if those in it do. With context, it
	// also adds those that are likely to be part of a violation among them.
	needed(keep *rowSet, context bool)
}

// A rowSet is a set of rows, in the order they were added.
type rowSet struct {
	has  []bool
	rows []int32
}

func newRowSet(n int, rows []int32) *rowSet {
	s := &rowSet{has: make([]bool, n)}
	s.add(rows...)
	return s
}

func (s *rowSet) add(rows ...int32) {
	for _, i := range rows {
		if !s.has[i] {
			s.has[i], s.rows = true, append(s.rows, i)
		}
	}
}

// A Reducer shrinks the violations of one model.
type Reducer struct {
	Model *models.Model
	// Violates reports whether a Sub is known to be a violation.
	Violates func(Sub) bool
	// Tired reports that no more should be tried.
	Tired func() bool

	readOnly map[table.Class]bool
	legal    map[string]bool // small trials that were no violation
}

// violates is Violates with a memory, since Shrink comes back to the same trials.
func (r *Reducer) violates(s Sub) bool {
	const small = 64
	if s.Len() > small {
		return r.Violates(s)
	}
	var key []byte
	for i, origin := range s.Origin {
		key = binary.AppendUvarint(key, uint64(origin)<<1|uint64(s.Rows()[i].Return/table.Never&1))
	}
	if r.legal[string(key)] || r.Violates(s) {
		return !r.legal[string(key)]
	}
	if r.legal == nil {
		r.legal = map[string]bool{}
	}
	r.legal[string(key)] = true
	return false
}

func (r *Reducer) rulesFor(s Sub) rules {
	switch k := kind.Of(r.Model); {
	case hasPendingPoint(s): // it took effect, on who knows what
	case k == kind.Register:
		return newRegisterRules(s)
	case k == kind.KV, k == kind.Set && !r.isOneKey(s):
		if rules := newTextRules(s, k); rules != nil {
			return rules
		}
	case k.IsContainer() && r.Model.Show(r.Model.Init()) == models.List(), k == kind.Set, k == kind.Mutex, k == kind.Semaphore:
		if rules := newGroupRules(s, k); rules != nil {
			return rules
		}
	}
	return plainRules{s, r}
}

// isOneKey reports whether s is on one key of a set, and its changes can be counted. They
// cannot if a put may find the key there from the start.
func (r *Reducer) isOneKey(s Sub) bool {
	roles, rows, startsEmpty := kind.Set.Roles(s.Table), s.Rows(), r.Model.Show(r.Model.Init()) == models.List()
	return !slices.ContainsFunc(rows, func(row table.Row) bool {
		return roles[row.Shape] == kind.Scan || row.Args != rows[0].Args || roles[row.Shape] == kind.Put && !startsEmpty
	})
}

func hasPendingPoint(s Sub) bool {
	for i := 0; s.Marked() && i < s.Len(); i++ {
		if len(s.Windows(i)) > 0 && s.Shape(&s.Rows()[i]).Pending {
			return true
		}
	}
	return false
}

func closure(s Sub, rules rules, roots []int32, context bool) Sub {
	keep := newRowSet(s.Len(), roots)
	rules.needed(keep, context)
	slices.Sort(keep.rows)
	return s.Pick(keep.rows)
}

// Around returns the given rows and all that they need, if that is a violation.
func (r *Reducer) Around(s Sub, rows []int32) (Sub, bool) {
	trial := closure(s, r.rulesFor(s), rows, true)
	return trial, r.Violates(trial)
}

// Near looks for a violation among the last few operations up to a time, then among
// more, up to a limit.
func (r *Reducer) Near(s Sub, at int64, most int) (Sub, bool) {
	s = r.cut(s, at)
	rules, rows := r.rulesFor(s), s.Rows()
	byReturn := order.By(s.Len(), func(i int) int64 { return rows[i].Return })
	byReturn = byReturn[:sort.Search(s.Len(), func(k int) bool { return rows[byReturn[k]].Return > at })]
	for n, size := 1, 0; n <= most && size < s.Len() && !r.Tired(); n *= 8 {
		trial := closure(s, rules, byReturn[max(len(byReturn)-n, 0):], true)
		if trial.Len() > size && r.Violates(trial) {
			return trial, true
		}
		if size = trial.Len(); n >= len(byReturn) {
			break
		}
	}
	return s, false
}

// Prefix returns a prefix of the violation s that is one too, and ends soon after a time.
func (r *Reducer) Prefix(s Sub, at int64) Sub {
	var returns []int64
	for _, row := range s.Rows() {
		if row.Return >= at && row.Return != table.Never {
			returns = append(returns, row.Return)
		}
	}
	slices.Sort(returns)
	for k := 0; k < len(returns) && !r.Tired(); k = 4*k + 3 {
		if trial := r.cut(s, returns[k]); r.Violates(trial) {
			return trial
		}
	}
	return s
}

// Shrink returns a violation from which, unless it tires, nothing more can be dropped.
func (r *Reducer) Shrink(s Sub) Sub {
	for size := s.Len() + 1; s.Len() < size; {
		size = s.Len()
		s = r.shorten(r.drop(s))
	}
	return s
}

// drop tries to drop the units in runs, halving their length down to one.
func (r *Reducer) drop(s Sub) Sub {
	rules := r.rulesFor(s)
	units := rules.units()
	const few = 12 // units that are quicker to try one by one
	for run := len(units); ; {
		if run = max(min(run, len(units))/2, 1); len(units) <= few {
			run = 1
		}
		for start := 0; start < len(units) && !r.Tired(); {
			dropped := newRowSet(s.Len(), slices.Concat(units[start:min(start+run, len(units))]...))
			trial := closure(s, rules, slices.DeleteFunc(order.All(s.Len()), func(i int32) bool { return dropped.has[i] }), false)
			if trial.Len() == s.Len() || !r.violates(trial) {
				start += run
				continue
			}
			s, rules = trial, r.rulesFor(trial)
			units = rules.units()
		}
		if run == 1 {
			return s
		}
	}
}

// shorten returns the shortest prefix that is a violation, if that has fewer operations.
// One that merely turns some into pending ones would say less.
func (r *Reducer) shorten(s Sub) Sub {
	var returns []int64
	lastCall := s.Rows()[0].Call
	for _, row := range s.Rows() {
		returns, lastCall = append(returns, row.Return), max(lastCall, row.Call)
	}
	slices.Sort(returns)
	returns = slices.Compact(returns[:sort.Search(len(returns), func(k int) bool { return returns[k] >= lastCall })])
	best := s
	try := func(k int) bool {
		trial := r.cut(s, returns[k])
		if r.Tired() || !r.violates(trial) {
			return false
		}
		best = trial
		return true
	}
	if n := len(returns); n > 0 && try(n-1) {
		sort.Search(n-1, try)
	}
	return best
}

// Surroundings returns a core with the further operations of the whole that could have
// given one of its rows another result.
func (r *Reducer) Surroundings(whole, core Sub, row int32) Sub {
	k := kind.Of(r.Model)
	if k != kind.Register {
		return core
	}
	whole = r.cut(whole, core.Rows()[row].Return)
	inCore := map[int32]bool{}
	for _, i := range core.Origin {
		inCore[i] = true
	}
	rules := newRegisterRules(whole)
	var roots []int32
	for i, origin := range whole.Origin {
		if inCore[origin] {
			roots = append(roots, int32(i))
		}
		if origin == core.Origin[row] {
			roots = append(roots, rules.visible(int32(i))...)
		}
	}
	return closure(whole, rules, roots, true)
}

// plainRules drop only what is read-only.
type plainRules struct {
	Sub
	reducer *Reducer
}

func (p plainRules) isReadOnly(i int) bool {
	r, class := p.reducer, p.Rows()[i].Class()
	if p.Shape(&p.Rows()[i]).Pending { // its shape may have another number in another Sub
		step, _ := r.Model.Bind(p.Op(i))
		return step.ReadOnly
	}
	readOnly, known := r.readOnly[class]
	if !known {
		step, _ := r.Model.Bind(p.Op(i))
		if r.readOnly == nil {
			r.readOnly = map[table.Class]bool{}
		}
		readOnly, r.readOnly[class] = step.ReadOnly, step.ReadOnly
	}
	return readOnly
}

func (p plainRules) units() (units [][]int32) {
	for i := range p.Len() {
		if p.isReadOnly(i) {
			units = append(units, []int32{int32(i)})
		}
	}
	return units
}

func (p plainRules) needed(keep *rowSet, _ bool) {
	for i := range p.Len() {
		if !p.isReadOnly(i) {
			keep.add(int32(i))
		}
	}
}

func singles(n int) (units [][]int32) {
	for i := range n {
		units = append(units, []int32{int32(i)})
	}
	return units
}
