package strategy_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	stdsync "sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
	"github.com/linpoint/linpoint/harness/sync"
)

// memory is what the threads of a program share.
type memory struct {
	words [2]atomic.Int64
	locks [2]sync.Mutex
	rw    sync.RWMutex
	plain [2]int64 // each under its lock
}

// An instruction's effect depends on what the operation has seen so far.
type instruction struct {
	Name string
	At   int
}

var instructions = map[string]func(m *memory, at int, seen int64) int64{
	"load":  func(m *memory, at int, _ int64) int64 { return m.words[at].Load() },
	"add":   func(m *memory, at int, _ int64) int64 { return m.words[at].Add(1) },
	"swap":  func(m *memory, at int, seen int64) int64 { return m.words[at].Swap(seen % 2) },
	"chase": func(m *memory, _ int, seen int64) int64 { return m.words[seen%2].Add(1) },
	"cas": func(m *memory, at int, seen int64) int64 {
		if m.words[at].CompareAndSwap(seen%2, 1-seen%2) {
			return 1
		}
		return 0
	},
	"locked": func(m *memory, at int, _ int64) int64 {
		m.locks[at].Lock()
		defer m.locks[at].Unlock()
		m.plain[at]++
		return m.plain[at]
	},
	"try": func(m *memory, at int, _ int64) int64 {
		if !m.locks[at].TryLock() {
			return 0
		}
		m.locks[at].Unlock()
		return 1
	},
	"nested": func(m *memory, at int, _ int64) int64 {
		m.locks[at].Lock()
		defer m.locks[at].Unlock()
		m.locks[1-at].Lock()
		defer m.locks[1-at].Unlock()
		return m.plain[0] + m.plain[1]
	},
	"shared": func(m *memory, at int, _ int64) int64 {
		m.rw.RLock()
		defer m.rw.RUnlock()
		return m.words[at].Load()
	},
	"exclusive": func(m *memory, at int, _ int64) int64 {
		m.rw.Lock()
		defer m.rw.Unlock()
		return m.words[at].Add(1)
	},
	"await": func(m *memory, at int, _ int64) int64 {
		for m.words[at].Load()%2 == 1 {
			continue
		}
		return 0
	},
}

// A program has threads, of operations, of instructions.
type program [][][]instruction

var endless = new(stdsync.Map)

const stuck = "stuck"

// outcomes returns the results and the real-time order of each of a strategy's executions,
// or nil if they are too many. It stops at the first that gets stuck.
func (p program) outcomes(how strategy.Strategy) (seen map[string]bool, executions int) {
	const most = 30_000
	s := sched.NewScheduler(new(sched.Group))
	s.Endless = endless
	defer s.Close()
	type record struct{ call, ret, result int64 }
	seen = map[string]bool{}
	for more := true; more; more = how.Next(s.Log) {
		if executions++; executions > most {
			return nil, executions
		}
		m, records := new(memory), make([]record, 2*len(p))
		s.Reset(len(p))
		if s.Run(1, len(p), how, func(t *sched.Thread) {
			for k, op := range p[t.ID-1] {
				r := &records[2*(t.ID-1)+k]
				r.call = t.Call(k)
				for _, i := range op {
					r.result = 10*r.result + instructions[i.Name](m, i.At, r.result)
				}
				r.ret = t.Return()
			}
		}) != sched.Finished {
			return map[string]bool{stuck: true}, executions
		}
		outcome := []int64{m.words[0].Load(), m.words[1].Load()}
		for _, a := range records {
			var precedes int64
			for i, b := range records {
				if a.ret < b.call {
					precedes |= 1 << i
				}
			}
			outcome = append(outcome, a.result, precedes)
		}
		seen[fmt.Sprint(outcome)] = true
	}
	return seen, executions
}

func programs(t *rapid.T) program {
	// A few kinds of instruction in each, so that they meet.
	names := rapid.SliceOfN(rapid.SampledFrom(slices.Sorted(maps.Keys(instructions))), 2, 4).Draw(t, "kinds")
	one := rapid.Custom(func(t *rapid.T) instruction {
		return instruction{rapid.SampledFrom(names).Draw(t, "name"), rapid.IntRange(0, 1).Draw(t, "at")}
	})
	shape := rapid.SampledFrom([][3]int{{2, 2, 2}, {2, 1, 3}, {3, 1, 1}, {3, 1, 2}, {3, 2, 1}}).Draw(t, "shape")
	return rapid.SliceOfN(rapid.SliceOfN(rapid.SliceOfN(one, 1, shape[2]), 1, shape[1]), shape[0], shape[0]).Draw(t, "program")
}

func TestReductionLosesNoOutcome(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	rapid.Check(t, func(t *rapid.T) {
		p := programs(t)
		want, all := p.outcomes(strategy.Bounded(math.MaxInt-1, math.MaxInt-1))
		if want == nil {
			t.Skip("too large to enumerate")
		}
		reduced := strategy.Reduced()
		got, few := p.outcomes(reduced)
		if !maps.Equal(got, want) || !want[stuck] && (few > all || !reduced.Coverage().Exhausted) {
			t.Fatalf("%d schedules gave %v;\nall %d give %v", few, slices.Sorted(maps.Keys(got)), all, slices.Sorted(maps.Keys(want)))
		}
	})
}

func TestPlainEnumerationCountsEveryInterleaving(t *testing.T) {
	// Each thread has a call and two accesses, and there are 6!/(3!·3!) ways to merge those.
	op := []instruction{{"add", 0}, {"add", 1}}
	how := strategy.Bounded(math.MaxInt-1, math.MaxInt-1)
	if _, n := (program{{op}, {op}}).outcomes(how); n != 20 || !how.Coverage().Exhausted {
		t.Errorf("%d schedules, covering %+v", n, how.Coverage())
	}
	// Either thread may go first, and be pre-empted at neither or one of two places.
	how = strategy.Bounded(1, 1)
	if _, n := (program{{op}, {op}}).outcomes(how); n != 6 || how.Coverage() != (strategy.Coverage{Bounds: 2}) {
		t.Errorf("%d schedules, covering %+v", n, how.Coverage())
	}
}
