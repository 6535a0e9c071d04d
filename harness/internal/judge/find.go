package judge

import (
	"math"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/histories"
)

// A finder tries the interleavings of an execution's threads, depth first. It
// prunes nothing and merges no states, so it gives up on a large scenario.
type finder struct {
	*Judge
	windows [][]histories.Window // by operation, in order of time
	next    []int                // by thread: its first operation not yet ordered
	at      []*node              // by partition
	fuel    int
}

// find reports whether it has replayed through the model a legal order in which
// each operation of e falls within its claims, or if there are none, its interval.
func (j *Judge) find(e *execution.Execution, claims []claim) bool {
	f, s := &j.finder, j.scenario
	if f.Judge == nil {
		f.Judge, f.windows, f.next = j, make([][]histories.Window, len(s.Calls)), make([]int, s.Threads()+1)
	}
	for i := range f.windows {
		if f.windows[i] = f.windows[i][:0]; claims == nil {
			call, ret := e.Times(i)
			f.windows[i] = append(f.windows[i], histories.Window{From: call, To: ret})
		}
	}
	for _, c := range claims {
		f.windows[c.op] = append(f.windows[c.op], c.window)
	}
	for id := 1; id <= s.Threads(); id++ {
		f.next[id] = s.Thread(id).First
	}
	f.at, f.fuel = append(f.at[:0], j.roots...), 2000
	for op := range s.Prefix().End {
		if f.take(op) == nil {
			return false
		}
	}
	return f.interleave(0)
}

// take advances the model by op. It returns the node to go back to, or nil if op
// is not legal.
func (f *finder) take(op int) *node {
	at := &f.at[f.partOf[op]]
	before := *at
	after := before.after(f.current[op])
	if !after.legal {
		return nil
	}
	*at = after
	return before
}

// interleave orders the rest of the threads' operations, from the time now.
func (f *finder) interleave(now int64) bool {
	if f.fuel--; f.fuel < 0 {
		return false
	}
	deadline, urgent := int64(math.MaxInt64), 0
	for id := 1; id < len(f.next); id++ {
		if op := f.next[id]; op < f.scenario.Thread(id).End {
			if w := f.windows[op]; w[len(w)-1].To < deadline {
				deadline, urgent = w[len(w)-1].To, id
			}
		}
	}
	if urgent == 0 {
		return f.finish(f.scenario.Suffix().First)
	}
	for k := range len(f.next) - 1 {
		id := (urgent-1+k)%(len(f.next)-1) + 1
		op := f.next[id]
		if op == f.scenario.Thread(id).End {
			continue
		}
		then := int64(math.MaxInt64)
		for _, w := range f.windows[op] {
			if w.To >= now {
				then = min(then, max(now, w.From))
			}
		}
		if then > deadline {
			continue
		}
		if before := f.take(op); before != nil {
			if f.next[id]++; f.interleave(then) {
				return true
			}
			f.next[id], f.at[f.partOf[op]] = op, before
		}
	}
	return false
}

// finish orders the suffix, from op onwards.
func (f *finder) finish(op int) bool {
	if op == len(f.current) {
		return true
	}
	before := f.take(op)
	if before == nil {
		return false
	}
	ok := f.finish(op + 1)
	f.at[f.partOf[op]] = before
	return ok
}
