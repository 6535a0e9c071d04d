package execution

import (
	"runtime"
	"sync/atomic"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Stress runs executions on real threads.
//
// Operations take nanoseconds and waking a goroutine takes microseconds, so the
// threads are long-lived workers that spin between executions and start at a
// spin barrier. The goroutine that calls Run is both the main thread and
// thread 1, so that two threads need only two processors.
type Stress struct {
	group      *sched.Group
	subject    Subject
	main       *sched.Thread
	workers    atomic.Pointer[[]*worker] // threads 2 and up
	processors int
	closed     atomic.Bool

	// Written before the workers are released.
	current *Execution
	seed    uint64
	spins   int // before a waiting thread gives up its processor

	_        [64]byte
	arrived  atomic.Int32
	_        [64]byte
	finished atomic.Int32
	_        [64]byte
}

type worker struct {
	thread *sched.Thread
	state  atomic.Int32
	wake   chan struct{}
	_      [64]byte
}

const (
	idle int32 = iota
	released
	asleep
)

// NewStress returns a runner.
func NewStress(g *sched.Group, subject Subject) *Stress {
	s := &Stress{group: g, subject: subject, main: sched.NewThread(g, 0), processors: runtime.GOMAXPROCS(0)}
	s.workers.Store(new([]*worker))
	return s
}

// Enter implements Runner.
func (s *Stress) Enter() func() { return s.main.Attach() }

// Run implements Runner.
func (s *Stress) Run(e *Execution) {
	e.reset()
	s.main.ID, s.main.Noise = 0, 0
	e.construct(s.main, s.subject.New)
	e.perform(s.main, e.Scenario.Prefix())
	if n := e.Scenario.Threads(); n > 0 && e.Crash() == nil {
		s.current, s.seed, s.spins = e, e.Seed, 4000
		if n > s.processors {
			s.spins = 0
		}
		s.arrived.Store(0)
		s.finished.Store(0)
		workers := s.hire(n - 1)
		for _, w := range workers {
			w.release()
		}
		s.main.ID = 1
		s.race(s.main)
		s.await(&s.finished, n)
		if s.group.Stopped() {
			return
		}
		for _, w := range workers {
			e.collect(w.thread)
		}
	}
	s.main.ID, s.main.Noise = 0, 0
	e.finish(s.main, s.subject.Invariant)
	if !s.group.Stopped() {
		e.collect(s.main)
	}
}

// race runs one thread's share of the parallel phase.
func (s *Stress) race(t *sched.Thread) {
	e := s.current
	t.Rand.Seed(s.seed, uint64(t.ID))
	r := t.Rand.Uint64()
	t.Noise = [...]uint8{0, 0, 16, 64}[s.seed%4]
	s.arrived.Add(1)
	s.await(&s.arrived, e.Scenario.Threads())
	// The last to arrive leaves first by a fixed margin. A delay of any order of
	// magnitude up to a microsecond slides the threads across one another.
	t.Spin(int(r >> 8 % (1 << (r % 11))))
	e.perform(t, e.Scenario.Thread(t.ID))
	s.finished.Add(1)
}

func (s *Stress) await(count *atomic.Int32, n int) {
	for spins := s.spins; int(count.Load()) < n && !s.group.Stopped(); spins-- {
		if spins <= 0 {
			runtime.Gosched()
		}
	}
}

// hire returns n workers, starting any that are lacking.
func (s *Stress) hire(n int) []*worker {
	workers := *s.workers.Load()
	for len(workers) < n {
		w := &worker{thread: sched.NewThread(s.group, len(workers)+2), wake: make(chan struct{}, 1)}
		more := append(workers[:len(workers):len(workers)], w)
		s.workers.Store(&more)
		workers = more
		go s.serve(w)
	}
	return workers[:n]
}

func (s *Stress) serve(w *worker) {
	defer w.thread.Attach()()
	for spins := 0; ; {
		w.wait(spins)
		if s.closed.Load() {
			return
		}
		spins = s.spins
		s.race(w.thread)
	}
}

func (w *worker) release() {
	if w.state.Swap(released) == asleep {
		w.wake <- struct{}{}
	}
}

// wait returns once the worker is released. It spins, then yields, and then
// sleeps, so that a worker with nothing to do takes no processor.
func (w *worker) wait(spins int) {
	const yields = 300
	for i := 0; w.state.Load() != released; i++ {
		if i > spins+yields && w.state.CompareAndSwap(idle, asleep) {
			<-w.wake
		} else if i > spins {
			runtime.Gosched()
		}
	}
	w.state.Store(idle)
}

// Stalled implements Runner.
func (s *Stress) Stalled(e *Execution) *Crash {
	defer s.Close()
	defer s.group.Stop()
	return e.hang(func(thread int) uint64 {
		if thread <= 1 {
			return s.main.Goroutine()
		}
		return (*s.workers.Load())[thread-2].thread.Goroutine()
	})
}

// Close implements Runner. A worker that is stuck in the subject stays there,
// since Go cannot end a goroutine from outside.
func (s *Stress) Close() {
	s.closed.Store(true)
	for _, w := range *s.workers.Load() {
		w.release()
	}
}
