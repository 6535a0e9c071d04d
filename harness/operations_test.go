package harness_test

import (
	"errors"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

func TestTypedOperations(t *testing.T) {
	read := harness.Op0("Read", (*atomic.Int64).Load)
	cas := harness.Op2("CAS", (*atomic.Int64).CompareAndSwap)
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		wantHeld(t, run(t, mode, zero[atomic.Int64], read, cas, harness.Op1("Add", (*atomic.Int64).Add)), harness.HistoryJudge)
	})
	lossy := harness.Op1("Add", func(n *atomic.Int64, by int64) models.None {
		n.Store(n.Load() + by)
		return models.None{}
	})
	if r := run(t, harness.Explore, zero[atomic.Int64], read, lossy); r.Failure == nil || r.Failure.Scenario != "Add(1) ‖ Add(1); Read()" {
		t.Error(r)
	}
	wantText(t, wantCheck(t, "fail", zero[lossyCounter], read), "Read", "lossyCounter")
}

// A ring is right for one producer and one consumer.
type ring struct {
	items      [1024]int
	head, tail atomic.Int64
}

func (r *ring) Enqueue(v int) {
	tail := r.tail.Load()
	r.items[tail] = v
	r.tail.Store(tail + 1)
}

func (r *ring) Dequeue() (int, bool) {
	head := r.head.Load()
	if head == r.tail.Load() {
		return 0, false
	}
	defer r.head.Store(head + 1)
	return r.items[head], true
}

func TestRoles(t *testing.T) {
	queue, producer, consumer := harness.Model(models.Queue()), harness.OneThread("Enqueue"), harness.OneThread("Dequeue")
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		wantHeld(t, run(t, mode, zero[ring], queue, producer, consumer), harness.HistoryJudge)
	})
	wantFailure(t, run(t, harness.Explore, zero[ring], queue, producer), harness.NotLinearisable, "thread 1  Dequeue()", "thread 2  Dequeue()")
	wantFailure(t, run(t, harness.Explore, zero[ring], queue, consumer), harness.NotLinearisable, "thread 1  Enqueue(", "thread 2  Enqueue(")
	wantText(t, wantCheck(t, "fail", zero[ring], harness.OneThread("Push")), "Push")
}

// A mailbox's Dequeue waits for an item.
type mailbox struct {
	mu      sync.Mutex
	arrived *sync.Cond
	items   []int
	thrifty bool // it wakes a waiter only for the first item
}

func mailboxes(thrifty bool) func() *mailbox {
	return func() *mailbox {
		m := &mailbox{thrifty: thrifty}
		m.arrived = sync.NewCond(&m.mu)
		return m
	}
}

func (m *mailbox) Enqueue(v int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.items = append(m.items, v); !m.thrifty || len(m.items) == 1 {
		m.arrived.Signal()
	}
}

func (m *mailbox) Dequeue() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	for len(m.items) == 0 {
		m.arrived.Wait()
	}
	v := m.items[0]
	m.items = m.items[1:]
	return v
}

func TestBlockingOperations(t *testing.T) {
	queue, blocking := harness.Model(models.Queue()), harness.Blocking("Dequeue")
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		wantHeld(t, run(t, mode, mailboxes(false), queue, blocking), harness.HistoryJudge)
	})
	r := run(t, harness.Explore, mailboxes(true), queue, blocking, impatient, harness.Executions(100_000))
	if wantFailure(t, r, harness.Deadlock, "waiting for a Cond"); r.Failure.Scenario != "Dequeue() ‖ Dequeue() ‖ Enqueue(1), Enqueue(1)" {
		t.Error(r)
	}
	wantText(t, wantCheck(t, "fail", mailboxes(false), blocking), "harness.Model")
}

// A doubleCount gives no results, so only an invariant can see it go wrong.
type doubleCount struct{ exact, lossy atomic.Int64 }

func (t *doubleCount) Count() {
	t.exact.Add(1)
	t.lossy.Store(t.lossy.Load() + 1)
}

func TestInvariant(t *testing.T) {
	agrees := harness.Invariant(func(t *doubleCount) error {
		if t.exact.Load() != t.lossy.Load() {
			return errors.New("the counts differ")
		}
		return nil
	})
	wantFailure(t, run(t, harness.Explore, zero[doubleCount], agrees), harness.Annotation, "the counts differ", "thread 2  Count()")
	wantHeld(t, run(t, harness.Explore, zero[doubleCount], agrees, harness.OneThread("Count"), harness.Threads(1)), harness.HistoryJudge)
	wantText(t, wantCheck(t, "fail", zero[ring], agrees), "harness.Invariant takes a function of the subject")
}

func TestFixedScenarios(t *testing.T) {
	enqueue, dequeue := harness.Do("Enqueue", 7), harness.Do("Dequeue")
	of := func(threads ...[]harness.Call) harness.Option {
		return harness.Scenarios(harness.Scenario{Before: []harness.Call{enqueue}, Threads: threads, After: []harness.Call{dequeue}})
	}
	if r := run(t, harness.Explore, zero[ring], of([]harness.Call{enqueue}, []harness.Call{dequeue, dequeue})); !r.Exhaustive || r.Scenarios != 1 {
		t.Error(r)
	}
	wantFailure(t, run(t, harness.Explore, zero[ring], of([]harness.Call{dequeue}, []harness.Call{dequeue})), harness.NotLinearisable, "Enqueue(7)")
	wantText(t, wantCheck(t, "fail", zero[ring], of([]harness.Call{harness.Do("Enqueue", "x")})), "argument 1 of Enqueue")
	wantText(t, wantCheck(t, "fail", zero[ring], of([]harness.Call{harness.Do("Push")})), "Push")
	wantText(t, wantCheck(t, "fail", zero[ring], of()), "threads")
}
