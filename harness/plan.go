package harness

import (
	"math"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/strategy"
)

// A Strategy is a way to choose schedules.
type Strategy string

// The strategies.
const (
	// Mixed tries every schedule with one pre-emption, and then one of the others for a while.
	// If the scenarios can be listed, it goes on to exhaust them.
	Mixed Strategy = "mixed"
	// Random is a random walk.
	Random Strategy = "random"
	// PCT runs threads by random priorities, which change at a few random steps.
	PCT Strategy = "pct"
	// Bounded tries every schedule, by rising number of pre-emptions.
	Bounded Strategy = "bounded"
	// Exhaustive tries one of each set of schedules that differ only in the order of
	// independent steps.
	Exhaustive Strategy = "exhaustive"
)

var strategies = []Strategy{Mixed, Random, PCT, Bounded, Exhaustive}

// plans returns the sequences of jobs to do, one after another.
func (r *session) plans() []plan {
	switch {
	case r.mode == Stress:
		return []plan{r.endless(r.stress)}
	case r.listed == nil || r.strategy == Random || r.strategy == PCT:
		return []plan{r.endless(r.sample)}
	}
	// Every scenario gets a turn before any gets all that it needs.
	const turn = 200
	annotated := r.rigging.Annotations != nil
	// A scenario goes on from where its last turn ended. Bookmarks take memory, so past the
	// first few hundred of a round, it starts afresh.
	const mostBookmarks = 500
	bookmarks := map[*scenario.Scenario]*rig.Bookmark{}
	exhaust := func(n int, s *scenario.Scenario, limit int) rig.Job {
		if n < mostBookmarks && bookmarks[s] == nil {
			bookmarks[s] = new(rig.Bookmark)
		}
		how := bookmarks[s].Strategy()
		if how == nil && r.strategy == Bounded {
			how = strategy.Bounded(0, math.MaxInt)
		} else if how == nil {
			how = strategy.Reduced()
		}
		return rig.Job{Scenario: s, Stages: []rig.Stage{{Strategy: how, Limit: limit, Annotated: annotated}}, Bookmark: bookmarks[s]}
	}
	first := func(n int) (rig.Job, bool) {
		if n >= len(r.listed) {
			return rig.Job{}, false
		}
		job := exhaust(n, r.listed[n], turn)
		if r.strategy == Mixed { // which also interleaves plain accesses that race, as the reduction may not
			job.Stages = append([]rig.Stage{{Strategy: strategy.Bounded(1, 1), Limit: 10 * turn, Annotated: annotated && !r.proof}}, job.Stages...)
		}
		return job, true
	}
	revisit := func(limit int) plan {
		var again []*scenario.Scenario
		return func(n int) (rig.Job, bool) {
			if n == 0 {
				again, r.unexhausted, r.revisiting = r.unexhausted, nil, true
			}
			if n >= len(again) {
				return rig.Job{}, false
			}
			return exhaust(n, again[n], limit), true
		}
	}
	// What cannot be exhausted, as when the subject is not deterministic, is sampled.
	rest := func(n int) (rig.Job, bool) {
		if n == 0 && len(r.racy) > 0 { // to see what harm the races do, now that their accesses are steps
			r.unexhausted = r.listed
		}
		if len(r.unexhausted) == 0 {
			return rig.Job{}, false
		}
		r.sampling = true
		s := r.unexhausted[n%len(r.unexhausted)]
		return rig.Job{Scenario: s, Stages: r.sample(n, s)}, true
	}
	return []plan{first, revisit(20 * turn), revisit(400 * turn), revisit(0), rest}
}

// endless goes through the listed scenarios over and over, or else through random ones.
func (r *session) endless(stages func(n int, s *scenario.Scenario) []rig.Stage) plan {
	r.sampling = true
	if r.listed != nil {
		return func(n int) (rig.Job, bool) {
			if len(r.listed) == 0 {
				return rig.Job{}, false
			}
			s := r.listed[n%len(r.listed)]
			return rig.Job{Scenario: s, Stages: stages(n, s)}, true
		}
	}
	drawn := 0
	return func(int) (rig.Job, bool) {
		const patience = 100 // with so few kinds of scenario, the shard may have none
		for range patience * r.shard.of {
			s := r.generator.Scenario(drawn)
			if drawn++; s == nil {
				r.err, r.over = errNoScenario, true
				break
			} else if r.shard.has(s) {
				return rig.Job{Scenario: s, Stages: stages(drawn-1, s)}, true
			}
		}
		return rig.Job{}, false
	}
}

// stress repeats a scenario often, since real threads seldom hit a narrow window.
func (r *session) stress(n int, s *scenario.Scenario) []rig.Stage {
	return []rig.Stage{{Seed: rig.Mix(r.seed, uint64(n)), Limit: min(max(2000/len(s.Calls), 20), 200)}}
}

// sample gives a scenario a short turn, since most scenarios can show no fault at all.
//
// An execution with annotations costs as much as ten without. So that faults in the code and
// the marks are found as fast as ever, only a few of each turn have them.
func (r *session) sample(n int, s *scenario.Scenario) (stages []rig.Stage) {
	seed, ops := rig.Mix(r.seed, uint64(n)), min(max(s.Parallel().Len(), 1), 8)
	ways := map[Strategy]func() strategy.Strategy{
		Random:     func() strategy.Strategy { return strategy.Random(seed) },
		PCT:        func() strategy.Strategy { return strategy.PCT(seed) },
		Bounded:    func() strategy.Strategy { return strategy.Bounded(1, math.MaxInt) },
		Exhaustive: strategy.Reduced,
	}
	const early = 30 // scenarios, which are small
	other := r.strategy
	switch r.strategy {
	case Mixed:
		if other = []Strategy{PCT, Random}[n%2]; rewritten {
			stages = focused(n, seed, ops)
			break
		}
		// With long operations, trying every pre-emption is dear, and a fault that needs two is
		// sooner met on many scenarios.
		if n >= early && n%3 > 0 {
			stages = []rig.Stage{{Strategy: ways[other](), Limit: 10 * ops}}
			break
		}
		stages = []rig.Stage{{Strategy: strategy.Bounded(1, 1), Limit: 60 * ops}, {Strategy: ways[other](), Limit: 4 * ops}}
		if n%24 == 15 {
			stages = append(stages, rig.Stage{Strategy: ways[[]Strategy{Exhaustive, Bounded}[n/24%2]](), Limit: 100 * ops})
		}
	case Random, PCT:
		stages = []rig.Stage{{Strategy: ways[other](), Limit: 10 * ops}}
	default:
		stages = []rig.Stage{{Strategy: ways[other](), Limit: 200 * ops}}
	}
	if seed++; r.rigging.Annotations != nil {
		limit := map[bool]int{true: 6 * ops, false: ops}[n < early]
		annotated := rig.Stage{Strategy: ways[other](), Limit: limit, Annotated: true}
		if s.Parallel().Len() > 4*ops { // the budget may well end within its turn
			annotated.Limit = 1
			return slices.Insert(stages, 0, annotated)
		}
		stages = append(stages, annotated)
	}
	return stages
}

// focused is the mixed strategy for rewritten code, whose operations may have so many steps that
// pre-empting each in turn would take the whole budget.
func focused(n int, seed uint64, ops int) []rig.Stage {
	focus := new(strategy.Focus)
	stages := []rig.Stage{{Strategy: focus.Bounded(0, 1), Limit: 15 * ops}, {Strategy: focus.Random(seed), Limit: 8 * ops, Fallback: true}}
	if ops > 3 {
		stages = append(stages, rig.Stage{Strategy: focus.Random(seed + 1), Limit: 3 * ops})
	} else if ops == 2 || n%8 == 1 {
		stages = append(stages, rig.Stage{Strategy: focus.Bounded(2, 2), Limit: 150})
	}
	switch n % 64 { // what the focus would miss
	case 0:
		return append(stages, rig.Stage{Strategy: strategy.Bounded(1, 1), Limit: 30 * ops})
	case 32:
		return append(stages, rig.Stage{Strategy: strategy.Reduced(), Limit: 30 * ops})
	case 16, 48:
		return append(stages, rig.Stage{Strategy: strategy.PCT(seed), Limit: 10 * ops})
	}
	return stages
}
