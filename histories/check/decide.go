package check

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/histories/internal/monitor"
	"github.com/linpoint/linpoint/histories/internal/reduce"
	"github.com/linpoint/linpoint/histories/internal/search"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A problem is a valid history to be decided.
type problem struct {
	model  *models.Model
	table  *table.Table
	engine Engine
	plain  bool // the search is the one that confirms cores
	// fuel, if not zero, makes this a trial: one partition, with that many steps to decide it.
	fuel     int
	progress *progress // nil in a trial
}

// A decision is a verdict, with what its evidence is to be made from.
type decision struct {
	verdict  Verdict
	engine   Engine
	fallback string
	work     int // in steps of a search

	parts   [][]int32
	witness []int32

	part     []int32     // that is a violation
	suspects []int32     // a monitor's
	stuck    int32       // the row that a search could not get past, or none
	found    *reduce.Sub // a violation within the part, if one is already known
}

const none = -1

// A job is the deciding of one partition.
type job struct {
	decision
	search   search.Search
	ordered  int   // as last reported
	examined int32 // the row near which a violation was last looked for
}

// decide takes the partitions in rounds, in parallel, with more fuel each time. So a hard
// partition cannot hide a violation in an easy one, and which one is reported does not
// depend on timing.
func (p problem) decide(ctx context.Context) (decision, error) {
	parts, err := partition(p.model, p.table)
	if err != nil {
		return decision{}, err
	}
	var m *monitor.Monitor
	if p.engine == Auto {
		m = monitor.New(p.model, p.table)
	}
	jobs, open := make([]job, len(parts)), make([]*job, len(parts))
	for k, part := range parts {
		jobs[k], open[k] = job{decision: decision{verdict: Unknown, part: part, stuck: none}, examined: none}, &jobs[k]
	}
	all := decision{verdict: Linearisable, engine: Monitor, parts: parts}
	for round := 0; len(open) > 0; round++ {
		if err := p.inParallel(open, func(j *job) error { return p.advance(ctx, j, m, round) }); err != nil {
			return decision{}, err
		}
		for _, j := range open {
			if all.fallback = cmp.Or(all.fallback, j.fallback); j.engine != Monitor {
				all.engine = j.engine
			}
			if all.work += j.work; j.verdict == Violation {
				j.work = all.work
				return j.decision, nil
			}
		}
		if err := limit.Of(ctx); err != nil {
			return decision{}, err
		}
		if open = slices.DeleteFunc(open, func(j *job) bool { return j.verdict != Unknown }); p.fuel > 0 && len(open) > 0 {
			return decision{verdict: Unknown, work: all.work}, nil
		}
	}
	orders := make([][]int32, len(jobs))
	for k := range jobs {
		orders[k] = jobs[k].witness
	}
	all.witness = merge(p.table, orders)
	return all, nil
}

// inParallel does the jobs in order, and skips those after one that is a violation.
func (p problem) inParallel(jobs []*job, do func(*job) error) error {
	workers := min(runtime.GOMAXPROCS(0), len(jobs))
	if len(p.table.Rows()) < 200 && p.engine != Porcupine {
		workers = 1
	}
	var next atomic.Int64
	var failure atomic.Pointer[error]
	work := func() {
		var err error
		defer func() {
			if r := recover(); r != nil {
				err = modelPanic(r)
			}
			if err != nil {
				failure.CompareAndSwap(nil, &err)
			}
		}()
		for k := next.Add(1) - 1; k < int64(len(jobs)) && err == nil; k = next.Add(1) - 1 {
			if err = do(jobs[k]); jobs[k].verdict == Violation {
				next.Store(int64(len(jobs)))
			}
		}
	}
	var wg sync.WaitGroup
	for range workers - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
	if err := failure.Load(); err != nil && !slices.ContainsFunc(jobs, func(j *job) bool { return j.verdict == Violation }) {
		return *err
	}
	return nil
}

// advance gives a job one round. The monitor may be nil.
func (p problem) advance(ctx context.Context, j *job, m *monitor.Monitor, round int) error {
	if p.engine == Porcupine {
		return p.porcupine(ctx, j)
	}
	if round == 0 && m != nil {
		out := m.Check(ctx, j.part)
		if j.fallback = out.Declined; out.Declined == "" {
			j.engine, j.verdict, j.witness, j.suspects, j.work = Monitor, Violation, out.Order, out.Suspects, len(j.part)/4
			if out.Legal {
				j.verdict = Linearisable
				p.report(j, len(j.part))
			}
			return nil
		}
	}
	if round == 0 && p.plain {
		j.engine, j.search = Search, plainSearch(p.model, p.table, j.part)
	} else if round == 0 {
		j.engine, j.search = Search, search.New(p.model, p.table, j.part)
	}
	// The fuel is given out in sips, so that a search that has stopped getting anywhere is
	// noticed. All its steps from then on may go to proving what a few operations show.
	const sip = 1 << 16
	before := j.search.Steps()
	status := search.Unfinished
	for fuel := cmp.Or(p.fuel, (2000+8*len(j.part))<<min(2*round, 20)); fuel > 0 && status == search.Unfinished && ctx.Err() == nil; fuel -= sip {
		status = j.search.Run(ctx, min(fuel, sip))
		stuck, ordered := j.search.Reached()
		stalled := stuck == j.stuck
		j.stuck = stuck
		if p.report(j, ordered); stalled && p.fuel == 0 && stuck != j.examined {
			break
		}
	}
	j.work = j.search.Steps() - before
	switch {
	case status == search.Legal:
		j.verdict, j.witness, j.search = Linearisable, j.search.Order(), nil
		p.report(j, len(j.part))
	case status == search.Illegal:
		j.verdict, j.search = Violation, nil
	case p.fuel == 0 && j.stuck != j.examined:
		j.examined = j.stuck
		r := p.reducer(ctx, false, j.search.Steps())
		if near, found := r.Near(reduce.Of(p.table, j.part), p.table.Rows()[j.stuck].Return, 4096); found {
			j.verdict, j.found, j.search = Violation, &near, nil
		}
	}
	return nil
}

func (p problem) report(j *job, ordered int) {
	if p.progress != nil && ordered > j.ordered {
		p.progress.ordered.Add(int64(ordered - j.ordered))
		j.ordered = ordered
	}
}

// reducer returns a reducer that may do about as much work as a decision has taken, and
// a fixed amount more.
func (p problem) reducer(ctx context.Context, windows bool, work int) *reduce.Reducer {
	left := work + 2_000_000
	return &reduce.Reducer{
		Model: p.model,
		Tired: func() bool { return left <= 0 || ctx.Err() != nil },
		Violates: func(s reduce.Sub) bool {
			if s.Len() == 0 {
				return false
			}
			trial := problem{model: p.model, table: s.Table, engine: Auto, fuel: max(min(left/2, 200_000+work), 8*s.Len())}
			d, err := trial.decideWith(ctx, windows)
			left -= d.work + 2*s.Len() + 50
			return err == nil && d.verdict == Violation
		},
	}
}
