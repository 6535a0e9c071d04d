package harness_test

import (
	"runtime"
	stdsync "sync"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
)

var impatient = harness.Timeout(300 * time.Millisecond)

// A trap springs on its second call, with its lock held.
type trap struct {
	mu     sync.Mutex
	calls  int
	spring func()
}

func (t *trap) Step() int {
	t.mu.Lock()
	if t.calls++; t.calls == 2 {
		t.spring()
	}
	calls := t.calls
	t.mu.Unlock()
	return calls
}

func trapOf(spring func()) func() *trap { return func() *trap { return &trap{spring: spring} } }

func TestPanicsAndHangsAreFailures(t *testing.T) {
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		var flag atomic.Bool
		spin := func() {
			for !flag.Load() {
				runtime.Gosched()
			}
		}
		relock := func() {
			var mu sync.Mutex
			mu.Lock()
			mu.Lock()
		}
		wantFailure(t, run(t, mode, trapOf(func() { panic("bang\x1b") })), harness.Panic, `Step() on`, `panicked: bang\x1b`, "crash_test.go:", "Step() → ?")
		wantFailure(t, run(t, mode, trapOf(runtime.Goexit)), harness.Panic, "runtime.Goexit")
		wantFailure(t, run(t, mode, trapOf(func() { new(sync.Mutex).Unlock() })), harness.Panic, "unlock of unlocked")
		wantFailure(t, run(t, mode, trapOf(spin), impatient), harness.Livelock, "repeats its steps at crash_test.go:")
		wantFailure(t, run(t, mode, trapOf(relock), impatient), harness.Deadlock, "crash_test.go:")
		wantFailure(t, run(t, mode, func() *trap { <-t.Context().Done(); return nil }, impatient), harness.Deadlock, "the constructor did not return")
	})
}

func TestFaultWhileServingAsSpecificationIsReported(t *testing.T) {
	for kind, fail := range map[harness.Kind]func(){harness.Panic: func() { panic("bang") }, harness.Deadlock: func() { <-t.Context().Done() }} {
		instances := 0
		newSubject := func() *trap { // every instance but the first is a trap
			if instances++; instances == 1 {
				return &trap{spring: func() {}}
			}
			return &trap{spring: fail}
		}
		wantFailure(t, run(t, harness.Explore, newSubject, impatient, harness.Workers(1)), kind, "Step() on the main thread")
	}
}

type accounts struct{ a, b sync.Mutex }

func both(first, second *sync.Mutex) bool {
	first.Lock()
	defer first.Unlock()
	second.Lock()
	defer second.Unlock()
	return true
}

func (s *accounts) Pay() bool    { return both(&s.a, &s.b) }
func (s *accounts) Refund() bool { return both(&s.b, &s.a) }

type rereader struct{ rw sync.RWMutex }

func (r *rereader) Read() bool {
	r.rw.RLock()
	defer r.rw.RUnlock()
	r.rw.RLock()
	defer r.rw.RUnlock()
	return true
}

func (r *rereader) Write() bool {
	r.rw.Lock()
	defer r.rw.Unlock()
	return true
}

func TestSchedulerFindsDeadlocksAndLeaksNothing(t *testing.T) {
	before := runtime.NumGoroutine()
	wantFailure(t, run(t, harness.Explore, zero[accounts]), harness.Deadlock, "waiting for a Mutex held by thread", "crash_test.go:")
	wantFailure(t, run(t, harness.Explore, zero[rereader]), harness.Deadlock, "waiting for an RWMutex held for reading")
	wantNoLeak(t, before)
}

func wantNoLeak(t *testing.T, before int) {
	t.Helper()
	for tries := 0; runtime.NumGoroutine() > before; tries++ {
		if tries == 1000 {
			t.Fatalf("%d goroutines before, and %d after", before, runtime.NumGoroutine())
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// A lease is a lock that a timer gives back.
type lease struct{ mu sync.Mutex }

func (l *lease) Take() bool {
	l.mu.Lock()
	time.AfterFunc(150*time.Millisecond, l.mu.Unlock)
	return true
}

func TestWaitingForATimerIsNoDeadlock(t *testing.T) {
	if r := run(t, harness.Explore, zero[lease], harness.Executions(1)); r.Verdict == harness.Fail {
		t.Error(r)
	}
}

// A delegate does its work on a goroutine that the scheduler does not control.
type delegate struct {
	mu   sync.Mutex
	once sync.Once
	n    int
}

func (d *delegate) Inc() (n int) {
	d.once.Do(func() { d.n = 10 })
	var wg sync.WaitGroup
	wg.Go(func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.n++
		n = d.n
	})
	wg.Wait()
	return n
}

// A turnstile is a lock made of a condition variable.
type turnstile struct {
	cond *sync.Cond
	busy bool
	n    atomic.Int64
}

func (s *turnstile) Inc() int64 {
	s.cond.L.Lock()
	for s.busy {
		s.cond.Wait()
	}
	s.busy = true
	s.cond.L.Unlock()
	n := s.n.Load() + 1
	s.n.Store(n)
	s.cond.L.Lock()
	s.busy = false
	s.cond.L.Unlock()
	s.cond.Signal()
	return n
}

func TestBlockingThatEndsIsNoDeadlock(t *testing.T) {
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		wantHeld(t, run(t, mode, zero[delegate], harness.Executions(150)), harness.HistoryJudge)
		wantHeld(t, run(t, mode, func() *turnstile { return &turnstile{cond: sync.NewCond(new(sync.Mutex))} }), harness.HistoryJudge)
	})
}

// A hybrid is correct, but takes a standard lock that the scheduler cannot see.
type hybrid struct {
	mu stdsync.Mutex
	counter
}

func (h *hybrid) Inc() int64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.counter.Inc()
}

func TestBlockingOutsideTheSchedulerIsUnknown(t *testing.T) {
	defer wantNoLeak(t, runtime.NumGoroutine())
	r := run(t, harness.Explore, zero[hybrid], impatient)
	if r.Verdict != harness.Unknown {
		t.Fatal(r)
	}
	wantText(t, r.Message, "outside the scheduler's control", "sync.Mutex.Lock", "crash_test.go:")
}
