package strategy

import (
	"math/bits"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// reduced tries one schedule of each class that differ only in the order of independent
// steps. It is the Source-DPOR of Abdulla, Aronis, Jonsson and Sagonas, "Optimal Dynamic
// Partial Order Reduction", with sleep sets. It has no bound on pre-emptions, with which it
// would be unsound.
//
// After each execution it finds the races: dependent steps of two threads with nothing
// between that orders them. For each, it makes sure that some schedule will start, from
// just before the first, with a step that leads to the second coming first.
type reduced struct {
	path     []node
	replayed int // how much of the path the execution in hand shares with the last
	// redundant says that the execution in hand has only sleeping threads to go on with.
	redundant bool
	// cautious takes all steps to be dependent. A backdated mark needs that, since it changes
	// what an earlier step did after the choices that rested on it.
	cautious bool
	width    int
	clocks   []int32 // a vector for each step: how far each thread's steps come before it
	coverage Coverage
}

type node struct {
	enabled, backtrack sched.Set
	chosen             int
	alternatives
	// asleep are the threads whose next step has been tried from here or from an equivalent
	// place. Their addresses differ with each instance, so only their effects are kept.
	asleep  sched.Set
	effects [maxReduced + 1]sched.Effects
}

// Limits beyond which the reduction gives up.
const (
	maxReduced = 15 // threads
	maxSteps   = 20_000
)

// Reduced returns the exhaustive strategy.
func Reduced() Strategy { return new(reduced) }

func (r *reduced) Coverage() Coverage { return r.coverage }

// dependent reports whether the order of two steps can matter to memory or to a judge.
// A call and a return are ordered events too: swapping them changes real-time order.
func (r *reduced) dependent(a, b *sched.Event) bool {
	crossed := func(x, y sched.Effects) bool {
		return a.Effects&x != 0 && b.Effects&y != 0 || a.Effects&y != 0 && b.Effects&x != 0
	}
	either := a.Effects | b.Effects
	return a.Addr == b.Addr && either&sched.Wrote != 0 || either&sched.Unbounded != 0 || r.cautious ||
		crossed(sched.Called, sched.Returned) || crossed(sched.Pointed, sched.Pointed|sched.Proposed) ||
		crossed(sched.Proposed, sched.Called|sched.Returned) // a helper's candidate counts only within the operation
}

// Pick needs no care of sleep sets, since a step with alternatives depends on every other.
func (r *reduced) Pick(c *sched.Choice, n int) int {
	if step := len(c.Log) - 1; step < len(r.path) {
		return r.path[step].pick(n)
	}
	return 0
}

func (r *reduced) Choose(c *sched.Choice) int {
	step := len(c.Log)
	if r.redundant || r.coverage.Diverged > 0 || c.Enabled>>(maxReduced+1) != 0 {
		return c.Enabled.Prefer(c.Running)
	}
	if step < len(r.path) {
		if r.path[step].enabled != c.Enabled {
			r.coverage.Diverged = step + 1
		}
		return c.Enabled.Prefer(r.path[step].chosen)
	}
	n := node{enabled: c.Enabled}
	if step > 0 {
		before := &r.path[step-1]
		for thread := range before.asleep.All() {
			if !r.dependent(&sched.Event{Addr: c.Pending(thread), Effects: before.effects[thread]}, &c.Log[step-1]) {
				n.asleep, n.effects[thread] = n.asleep|sched.Only(thread), before.effects[thread]
			}
		}
	}
	awake := c.Enabled &^ n.asleep
	if r.redundant = awake == 0; r.redundant { // it runs on all the same, which is cheaper than unwinding it
		return c.Enabled.Prefer(c.Running)
	}
	n.chosen = awake.Prefer(c.Running)
	n.backtrack = sched.Only(n.chosen)
	r.path = append(r.path, n)
	return n.chosen
}

func (r *reduced) Next(log []sched.Event) bool {
	if len(log) < len(r.path) && r.coverage.Diverged == 0 {
		r.coverage.Diverged = len(log) + 1
	}
	var threads sched.Set
	for i := range log {
		threads |= log[i].Enabled
	}
	width := bits.Len64(uint64(threads))
	if r.coverage.Diverged > 0 || len(log) > maxSteps || width > maxReduced+1 {
		return false
	}
	if width > r.width { // the subject has started a thread, for which the clocks have no room
		r.width, r.replayed = width, 0
	}
	if !r.cautious && slices.ContainsFunc(log, func(e sched.Event) bool { return e.Effects&sched.Backdated != 0 }) {
		*r = reduced{cautious: true}
		return true
	}
	r.findRaces(log)
	r.redundant = false
	for k := len(r.path) - 1; k >= 0; k-- {
		n := &r.path[k]
		if n.advance() {
			r.path, r.replayed = r.path[:k+1], k
			return true
		}
		n.asleep, n.effects[n.chosen] = n.asleep|sched.Only(n.chosen), log[k].Effects
		if untried := n.backtrack &^ n.asleep; untried != 0 {
			n.chosen, r.path, r.replayed = untried.First(), r.path[:k+1], k
			return true
		}
	}
	r.coverage.Exhausted = true
	return false
}

func (r *reduced) findRaces(log []sched.Event) {
	if len(log) == 0 {
		return
	}
	width := r.width
	r.clocks = append(r.clocks[:r.replayed*width], make([]int32, (len(log)-r.replayed)*width)...)
	clock := func(step int) []int32 { return r.clocks[step*width:][:width] }
	join := func(into, from []int32) {
		for thread, at := range from {
			into[thread] = max(into[thread], at)
		}
	}
	var releases, races []int
	for j := r.replayed; j < len(log); j++ {
		e, own := &log[j], clock(j)
		for i := j - 1; i >= 0; i-- {
			if log[i].Thread == e.Thread {
				copy(own, clock(i))
				break
			}
		}
		own[e.Thread], releases, races = int32(j+1), releases[:0], races[:0]
		for i := j - 1; i >= 0; i-- {
			switch earlier := &log[i]; {
			case own[earlier.Thread] > int32(i) || !r.dependent(earlier, e):
			case e.Kind == sched.Acquire && earlier.Kind == sched.Release && earlier.Addr == e.Addr:
				// If it had to wait for this release, it can still come before the acquire.
				if releases = append(releases, i); !earlier.Exclusive {
					races = append(races, i)
				}
			default:
				races = append(races, i)
				join(own, clock(i))
			}
		}
		for _, i := range races {
			if i < len(r.path) {
				r.reverse(log, i, j, clock)
			}
		}
		for _, i := range releases {
			join(own, clock(i))
		}
	}
}

// reverse makes sure that a schedule will be tried in which step j comes before step i.
func (r *reduced) reverse(log []sched.Event, i, j int, clock func(int) []int32) {
	// Of the steps between them that do not depend on i, and then j, the threads that could
	// go first are those whose first such step comes after none of the others.
	var initials, met sched.Set
	var first [maxReduced + 1]int32
	for k := i + 1; k <= j; k++ {
		thread, own := int(log[k].Thread), clock(k)
		if met.Has(thread) || k < j && own[log[i].Thread] > int32(i) {
			continue
		}
		free := true
		for other := range met.All() {
			free = free && own[other] <= first[other]
		}
		if met, first[thread] = met|sched.Only(thread), int32(k); free {
			initials |= sched.Only(thread)
		}
	}
	switch n := &r.path[i]; {
	case initials&^n.enabled != 0: // something that is not a step of these would have to wake it
		n.backtrack |= n.enabled
	case initials&n.backtrack == 0:
		n.backtrack |= sched.Only(initials.Prefer(int(log[j].Thread)))
	}
}
