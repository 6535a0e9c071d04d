package sched

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/race"
)

// A Setting is what an execution of rewritten code depends on, besides its schedule.
type Setting struct {
	// Seed gives its random numbers, its orders of maps, and its time of day.
	Seed uint64
	// Racy has, in order, the sites of the plain accesses that are scheduling points. No others
	// need be: without a race, their order follows from that of the other steps.
	Racy []string
}

// A world is the state, for one execution, of what rewritten code uses besides memory.
type world struct {
	// Rewritten says that the subject's code calls package hooks.
	Rewritten bool
	Setting   Setting
	// Detached leaves the goroutines that the subject starts outside the scheduler's control.
	Detached bool
	// Sequential says that there is no parallel phase, and that races are not looked for.
	Sequential bool
	// Traced gives steps their names and values.
	Traced bool
	// Caveats say what keeps the execution's schedules from being all that could happen.
	Caveats []string

	background Set // the live threads that the subject started
	scenario   int // the last thread that is the scenario's
	started    int // how many the subject has started
	pools      map[unsafe.Pointer][]any
	ranks      map[unsafe.Pointer]int
	processors map[int]any // see Local
	outside    byte        // the address of the steps that leave the scheduler's control
	// exposed says that a goroutine outside its control may be at work, and blind that one has
	// been, so that the order of accesses is not known.
	exposed, blind bool

	foreign foreign

	watching bool // for races
	races    race.Detector
	names    names
	channels channels
	time     timekeeper
}

func (w *world) resetWorld(scenario int) {
	if w.pools == nil {
		w.pools, w.ranks = map[unsafe.Pointer][]any{}, map[unsafe.Pointer]int{}
	}
	clear(w.pools)
	if w.scenario, w.started = scenario, 0; !w.Rewritten {
		return
	}
	clear(w.ranks)
	w.processors = nil
	w.Caveats, w.exposed, w.blind = nil, false, false
	w.names, w.time = names{}, timekeeper{}
	w.races.Reset()
	w.channels.reset()
}

// Races returns the data races of the execution.
func (w *world) Races() []race.Race {
	if w.blind {
		return nil
	}
	return w.races.Races
}

// Outside is in each caveat about something that the scheduler did not control.
const Outside = "outside the scheduler's control"

func (w *world) caveat(text string) {
	if !slices.Contains(w.Caveats, text) {
		w.Caveats = append(w.Caveats, text)
	}
}

// Acting returns the calling goroutine's Thread if a scheduler runs it, and has not let it go.
func Acting() *Thread {
	if t := Current(); t != nil && t.scheduler != nil && !t.scheduler.abandoned.Load() {
		return t
	}
	return nil
}

// Rewritten reports whether the controlled thread t runs code that calls package hooks.
func (t *Thread) Rewritten() bool { return t.scheduler.Rewritten }

// stepOn is Step, and reports whether t is still under control.
func (t *Thread) stepOn(a Access) bool {
	t.Step(a)
	return !t.free.Load()
}

// Uncontrolled notes that t is about to use something that the scheduler cannot see into. Such
// uses are taken to synchronise with one another.
func (t *Thread) Uncontrolled(what string) {
	s := t.scheduler
	s.caveat(what + " is " + Outside)
	s.exposed = true
	t.Opaque(what)
}

// Opaque takes a step that may affect any other.
func (t *Thread) Opaque(what string) {
	if s := t.scheduler; t.stepOn(Access{Kind: Store, Addr: unsafe.Pointer(&s.outside)}) {
		s.step.Effects |= Unbounded
		t.say("call %s", what)
		for id := range s.live.All() {
			s.threads[id].spin.reset()
		}
	}
}

// Random returns the next of t's random numbers. Each thread has its own, so that they do not
// depend on the schedule. What names their use.
func (t *Thread) Random(what string) *rand.Rand {
	s := t.scheduler
	s.caveat(what + " came from the seed, and not every outcome was tried")
	if t.dice == nil {
		t.dice = rand.New(rand.NewPCG(s.Setting.Seed, uint64(t.ID)))
	}
	return t.dice
}

// Local returns the T that stands for a processor in t's execution.
func Local[T any](t *Thread, processor int) *T {
	s := t.scheduler
	if s.processors == nil {
		s.processors = map[int]any{}
	}
	if s.processors[processor] == nil {
		s.processors[processor] = new(T)
	}
	return s.processors[processor].(*T)
}

// Pooled gives use the items of the pool at addr, in a step, and keeps what it returns. Every
// pool is empty when an execution begins.
func (t *Thread) Pooled(addr unsafe.Pointer, use func(items []any) []any) {
	if s := t.scheduler; t.stepOn(Access{Kind: Store, Addr: addr}) {
		s.pools[addr] = use(s.pools[addr])
	}
}

// Pick returns one of n alternatives, as part of the step in progress.
func (t *Thread) Pick(n int) int {
	s := t.scheduler
	switch {
	case n == 1:
		return 0
	case !s.logged || s.picked || n > 1<<8:
		return t.Random("the choice among the ready cases of a select").IntN(n)
	}
	picked := s.strategy.Pick(&s.Choice, n)
	s.Log[len(s.Log)-1].Picked, s.picked = uint8(picked), true
	return picked
}

// say gives the step in progress its description, if it is to be traced.
func (t *Thread) say(format string, args ...any) {
	if s := t.scheduler; s.Traced {
		s.step.Detail = &Detail{Text: fmt.Sprintf(format, args...)}
	}
}
