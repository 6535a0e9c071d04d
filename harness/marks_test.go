package harness_test

import (
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

// A marked counter has an own point for Inc, and candidates for Read.
type marked struct{ n atomic.Int64 }

func (m *marked) Inc() int64 {
	n := m.n.Add(1)
	lin.Here()
	return n
}

func (m *marked) Read() int64 {
	m.n.Load()
	lin.Candidate() // which often does not give the result
	n := m.n.Load()
	lin.Candidate()
	m.n.Load()
	lin.Candidate()
	return n
}

// A combiner's lock holder serves every request that is waiting, in one step.
type combiner struct {
	queue, serve sync.Mutex
	waiting      []*request
	n            atomic.Int64
	backwards    bool
}

type request struct {
	op     lin.Op
	result atomic.Int64
}

func (c *combiner) Inc() int64 {
	r := &request{op: lin.Self()}
	c.queue.Lock()
	c.waiting = append(c.waiting, r)
	c.queue.Unlock()

	c.serve.Lock()
	defer c.serve.Unlock()
	c.queue.Lock()
	batch := c.waiting
	c.waiting = nil
	c.queue.Unlock()
	n := c.n.Add(int64(len(batch))) - int64(len(batch))
	ops := make([]lin.Op, len(batch))
	for i, r := range batch {
		if ops[i] = r.op; c.backwards {
			ops[i] = batch[len(batch)-1-i].op
		}
	}
	lin.Helped(ops...)
	for i, r := range batch {
		r.result.Store(n + int64(i) + 1)
	}
	return r.result.Load()
}

// A doubleReader's Read takes effect at its first load, if the second agrees.
type doubleReader struct {
	marked
	careless bool
}

func (d *doubleReader) Read() int64 {
	for {
		n := d.n.Load()
		agrees := lin.Prophecy(lin.Self())
		if d.careless {
			agrees.Confirm()
		}
		if d.n.Load() == n {
			agrees.Confirm()
			return n
		}
	}
}

func TestRightMarksOfEachKindHold(t *testing.T) {
	inBothModes(t, func(t *testing.T, mode harness.Mode) {
		for _, spec := range []harness.Option{harness.Model(models.Counter()), {}} {
			many := harness.Executions(6000)
			wantHeld(t, run(t, mode, zero[marked], spec, many), harness.HistoryJudge, harness.PointsJudge)
			wantHeld(t, run(t, mode, zero[combiner], spec, many), harness.HistoryJudge, harness.PointsJudge)
			wantHeld(t, run(t, mode, zero[doubleReader], spec, many), harness.HistoryJudge, harness.PointsJudge)
		}
	})
}

type markedEarly struct{ marked }

func (m *markedEarly) Inc() int64 {
	m.n.Load()
	lin.Here()
	return m.n.Add(1)
}

type staleCandidate struct{ marked }

func (m *staleCandidate) Read() int64 {
	m.n.Load()
	lin.Candidate()
	return m.n.Load()
}

type writingCandidate struct{ marked }

func (m *writingCandidate) Inc() int64 {
	defer lin.Candidate()
	return m.n.Add(1)
}

type unmarkedRead struct{ marked }

func (m *unmarkedRead) Read() int64 { return m.n.Load() }

func TestWrongMarksOfEachKindFail(t *testing.T) {
	if testing.Short() {
		t.Skip("runs on one thread")
	}
	model := harness.Model(models.Counter())
	wrong := func(r harness.Result, phrase string) {
		t.Helper()
		wantFailure(t, r, harness.WrongPoint, phrase, "●")
		if r.Checked[0].Failed > 0 {
			t.Errorf("the history judge failed too: %v", r)
		}
	}
	wrong(run(t, harness.Explore, zero[markedEarly], model), "where the model gives")
	wrong(run(t, harness.Explore, zero[markedEarly]), "where the model gives")
	wrong(run(t, harness.Explore, func() *combiner { return &combiner{backwards: true} }), "where the model gives")
	wrong(run(t, harness.Explore, zero[writingCandidate]), "no candidate gives")
	wrong(run(t, harness.Explore, func() *combiner { return &combiner{backwards: true} }, model), "marked at marks_test.go:")
	wrong(run(t, harness.Explore, zero[staleCandidate], model), "no candidate gives Read()")
	wrong(run(t, harness.Explore, zero[writingCandidate], model), "leaves the model unchanged")
	wrong(run(t, harness.Explore, func() *doubleReader { return &doubleReader{careless: true} }, model), "points, and must have exactly one")
	wrong(run(t, harness.Explore, zero[unmarkedRead], model), "has no mark")
}

// A handshake forces two threads to take their steps in one order and to make
// their marks in the other.
type handshake struct {
	n               atomic.Int64
	stepped, marked chan struct{}
	first           chan bool
	early           bool
}

func newHandshake(early bool) func() *handshake {
	return func() *handshake {
		h := &handshake{stepped: make(chan struct{}), marked: make(chan struct{}), first: make(chan bool, 1), early: early}
		h.first <- true
		close(h.first)
		return h
	}
}

// wait gives up in the end, since the other thread may be in another phase.
func wait(c chan struct{}) {
	select {
	case <-c:
	case <-time.After(20 * time.Millisecond):
	}
}

func (h *handshake) Inc() (n int64) {
	if !<-h.first {
		wait(h.stepped)
		n = h.n.Add(1)
		lin.Here()
		select {
		case h.marked <- struct{}{}:
		default:
		}
		return n
	}
	if h.early { // the mark comes first, and the step after the other thread's
		lin.Here()
		close(h.stepped)
		wait(h.marked)
		return h.n.Add(1)
	}
	n = h.n.Add(1)
	close(h.stepped)
	wait(h.marked)
	lin.Here()
	return n
}

func TestWindowsOnRealThreads(t *testing.T) {
	options := []harness.Option{harness.Model(models.Counter()), harness.Threads(2), harness.Ops(1)}
	late := run(t, harness.Stress, newHandshake(false), append(options, harness.Executions(60))...)
	wantHeld(t, late, harness.HistoryJudge, harness.PointsJudge)
	wantFailure(t, run(t, harness.Stress, newHandshake(true), append(options, harness.Executions(60))...), harness.WrongPoint)
}
