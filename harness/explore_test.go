package harness_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	dropin "github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

// A spinCounter is right, and waits by spinning.
type spinCounter struct {
	lossyCounter
	locked atomic.Bool
}

func (c *spinCounter) Inc() int64 {
	for !c.locked.CompareAndSwap(false, true) {
		continue
	}
	defer c.locked.Store(false)
	return c.lossyCounter.Inc()
}

var twoByOne = []harness.Option{harness.Threads(2), harness.Ops(1)}

func TestEachStrategyFindsALostUpdate(t *testing.T) {
	for _, s := range []harness.Strategy{harness.Mixed, harness.Random, harness.PCT, harness.Bounded, harness.Exhaustive} {
		r := run(t, harness.Explore, zero[lossyCounter], harness.Schedules(s))
		wantFailure(t, r, harness.NotLinearisable, "trace, with 1 pre-emption", "check_test.go:28  read n = 0", "(switch)", "write n: 0 → 1")
		if r.Failure.Scenario != "Inc() ‖ Inc()" || r.Exhaustive {
			t.Errorf("%s: %v", s, r)
		}
	}
}

func TestOnlyAFinishedSearchIsExhaustive(t *testing.T) {
	with := func(options ...harness.Option) harness.Result {
		return run(t, harness.Explore, zero[spinCounter], append(options, twoByOne...)...)
	}
	whole := with()
	if !whole.Exhaustive || whole.Exhausted != whole.Scenarios || whole.Histories < 2*whole.Scenarios {
		t.Errorf("a spin lock was not exhausted: %v", whole)
	}
	for _, r := range []harness.Result{
		with(harness.Executions(whole.Executions - 1)), with(harness.Schedules(harness.Random)), run(t, harness.Explore, zero[spinCounter]),
	} {
		if r.Exhaustive || r.Verdict != harness.Pass {
			t.Errorf("want a pass that is not exhaustive, got %v", r)
		}
	}
}

func TestAGoroutineOfTheSubjectsWithholdsExhaustive(t *testing.T) {
	r := run(t, harness.Explore, func() *counter {
		go func() { <-t.Context().Done() }()
		return new(counter)
	}, append(twoByOne, harness.Model(models.Counter()))...)
	if wantText(t, r.String(), "started goroutines"); r.Exhaustive || r.Verdict != harness.Pass {
		t.Error(r)
	}
}

func TestWaitingIsAFaultOnlyInANonBlockingSubject(t *testing.T) {
	wantFailure(t, run(t, harness.Explore, zero[spinCounter], harness.NonBlocking()), harness.NotLockFree, "obstruction-free", "repeats its steps at explore_test.go:")
	wantHeld(t, run(t, harness.Explore, zero[marked], harness.NonBlocking()), harness.HistoryJudge, harness.PointsJudge)
}

// An impatientCounter waits a long time for its lock, and then goes in without it.
type impatientCounter struct{ spinCounter }

func (c *impatientCounter) Inc() int64 {
	for turns := 0; turns < 5000 && !c.locked.CompareAndSwap(false, true); turns++ {
		continue
	}
	defer c.locked.Store(false)
	return c.lossyCounter.Inc()
}

func TestWhatFollowsAWaitThatGivesUpIsRun(t *testing.T) {
	wantFailure(t, run(t, harness.Explore, zero[impatientCounter], append(twoByOne, harness.NonBlocking())...), harness.NotLinearisable)
}

// A scanner reads a great deal, and then ends.
type scanner struct {
	words [600]atomic.Int64
	n     atomic.Int64
}

func (s *scanner) Inc() int64 {
	for i := range s.words {
		s.words[i].Load()
	}
	for range 1000 {
		s.words[0].Load()
	}
	return s.n.Add(1)
}

func TestALongFiniteLoopIsNoSpin(t *testing.T) {
	wantHeld(t, run(t, harness.Explore, zero[scanner], append(twoByOne, harness.NonBlocking(), harness.Executions(40))...), harness.HistoryJudge)
}

func TestTheResultDoesNotDependOnTheWorkers(t *testing.T) {
	summary := func(r harness.Result) string {
		return fmt.Sprint(r, r.Executions, r.FoundAfter, r.Histories, r.Checked)
	}
	for _, subject := range []func(harness.Option) harness.Result{
		func(o harness.Option) harness.Result {
			return run(t, harness.Explore, zero[combiner], o, harness.Executions(7001))
		},
		func(o harness.Option) harness.Result { return run(t, harness.Explore, zero[markedEarly], o) },
	} {
		if one, many := summary(subject(harness.Workers(1))), summary(subject(harness.Workers(5))); one != many {
			t.Errorf("one worker gives %s\nand five give %s", one, many)
		}
	}
}

// An oddOneOut is wrong on just one of all the instances, as when another has interfered.
type oddOneOut struct {
	n     atomic.Int64
	spoil *sync.Once
}

func (o *oddOneOut) Inc() int64 {
	n := o.n.Add(1)
	o.spoil.Do(func() { n = -1 })
	return n
}

func TestAFailureThatOtherInstancesMayHaveCausedIsUnknown(t *testing.T) {
	spoil := new(sync.Once)
	r := run(t, harness.Explore, func() *oddOneOut { return &oddOneOut{spoil: spoil} }, harness.Model(models.Counter()), harness.Workers(2))
	if r.Verdict != harness.Unknown || !strings.Contains(r.Message, "harness.Workers(1)") {
		t.Error(r)
	}
}

// threads counts the goroutines that are running the harness's code.
func threads() int {
	dump := make([]byte, 1<<22)
	n := 0
	for stack := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
		if strings.Contains(stack, "linpoint/harness/internal/") {
			n++
		}
	}
	return n
}

func TestExplorationsDoNotDisturbEachOtherOrLeak(t *testing.T) {
	explorations := []func(*testing.T) harness.Result{
		func(t *testing.T) harness.Result {
			return run(t, harness.Explore, zero[combiner], harness.Executions(10_000))
		},
		func(t *testing.T) harness.Result { return run(t, harness.Explore, zero[lossyCounter]) },
		func(t *testing.T) harness.Result { return run(t, harness.Explore, zero[accounts]) }, // a deadlock
		func(t *testing.T) harness.Result {
			return run(t, harness.Explore, zero[spinCounter], harness.NonBlocking())
		},
	}
	before := threads() // other tests leave threads that are blocked for good
	var alone []string
	for _, explore := range explorations {
		alone = append(alone, explore(t).String())
	}

	var stop atomic.Bool
	var mu dropin.Mutex
	var bystander sync.WaitGroup
	var counted atomic.Int64
	turns := int64(0)
	bystander.Go(func() {
		for ; !stop.Load(); turns++ {
			mu.Lock()
			counted.Add(1)
			mu.Unlock()
			runtime.Gosched()
		}
	})
	t.Run("together", func(t *testing.T) {
		for i, explore := range explorations {
			t.Run(fmt.Sprint(i), func(t *testing.T) {
				t.Parallel()
				if got := explore(t).String(); got != alone[i] {
					t.Errorf("alone it gives %s\nand in company %s", alone[i], got)
				}
			})
		}
	})
	stop.Store(true)
	if bystander.Wait(); turns != counted.Load() {
		t.Errorf("the bystander took %d turns, and counted %d", turns, counted.Load())
	}
	for tries := 0; threads() > before; tries++ { // a goroutine takes a moment to exit
		if time.Sleep(time.Millisecond); tries == 5000 {
			t.Fatalf("%d goroutines are left over", threads()-before)
		}
	}
}
