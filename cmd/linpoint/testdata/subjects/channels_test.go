package subjects

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

type buffered chan int

func newBuffered() buffered { return make(buffered, 1000) }

func (q buffered) Enqueue(v int) { q <- v }

func (q buffered) Dequeue() (int, bool) {
	select {
	case v := <-q:
		return v, true
	default:
		return 0, false
	}
}

func TestBufferedChannel(t *testing.T) {
	passes(t, "", newBuffered)
	passes(t, "", newBuffered, harness.Model(models.Queue()))
}

type looksFirst struct{ buffered }

func (q looksFirst) Dequeue() (int, bool) {
	if len(q.buffered) == 0 {
		return 0, false
	}
	return <-q.buffered, true
}

func TestLengthThenReceive(t *testing.T) {
	fails(t, harness.Deadlock, func() looksFirst { return looksFirst{newBuffered()} },
		has("waiting for a receive from q.buffered", "receive 1 from q.buffered"), harness.Timeout(200*time.Millisecond))
}

type waiting struct{ buffered }

func (q waiting) Dequeue() int { return <-q.buffered }

func TestBlockingReceive(t *testing.T) {
	passes(t, "", func() waiting { return waiting{newBuffered()} }, harness.Model(models.Queue()), harness.Blocking("Dequeue"))
}

// A server keeps its count on a goroutine of its own.
type server struct {
	incs  chan struct{}
	reads chan chan int
}

func serve(backlog int) func() *server {
	return func() *server {
		s := &server{make(chan struct{}, backlog), make(chan chan int)}
		go func() {
			for n := 0; ; {
				select {
				case <-s.incs:
					n++
				case reply := <-s.reads:
					reply <- n
				}
			}
		}()
		return s
	}
}

func (s *server) Inc() { s.incs <- struct{}{} }

func (s *server) Get() int {
	reply := make(chan int)
	s.reads <- reply
	return <-reply
}

func TestServer(t *testing.T) {
	passes(t, "", serve(0), harness.Scenarios(harness.Scenario{
		Threads: [][]harness.Call{{harness.Do("Inc")}, {harness.Do("Get")}}, After: []harness.Call{harness.Do("Get")},
	}))
	if explore(t, serve(0)).Verdict != harness.Pass {
		t.Error("want a pass")
	}
}

// With a backlog, the server may take a read before an increment that has returned.
func TestServerWithABacklog(t *testing.T) {
	fails(t, harness.NotLinearisable, serve(100), has("from s.reads"))
}

// The fault needs one of the ready cases, and no pre-emption.
type choosy struct{ a, b chan int }

func (c choosy) Read() int {
	select {
	case <-c.a:
		return 0
	case <-c.b:
		return 1
	}
}

func TestEveryReadyCaseIsTried(t *testing.T) {
	for _, strategy := range []harness.Strategy{harness.Exhaustive, harness.Bounded} {
		r := explore(t, func() choosy {
			c := choosy{make(chan int), make(chan int)}
			close(c.a)
			close(c.b)
			return c
		}, harness.Model(models.Counter()), harness.Schedules(strategy),
			harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{{harness.Do("Read")}}}))
		if r.Verdict != harness.Fail || r.FoundAfter != 2 {
			t.Errorf("%s found it after %d executions", strategy, r.FoundAfter)
		}
	}
}

type fanOut struct{ guard sync.Locker }

func (f fanOut) Sum(v int) (sum int) {
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if f.guard != nil {
				f.guard.Lock()
				defer f.guard.Unlock()
			}
			sum += v
		})
	}
	wg.Wait()
	return sum
}

func TestGoroutinesOfAnOperation(t *testing.T) {
	if explore(t, func() fanOut { return fanOut{new(sync.Mutex)} }).Verdict != harness.Pass {
		t.Error("want a pass")
	}
	fails(t, harness.NotLinearisable, func() fanOut { return fanOut{} }, has("go, as thread", "of sum at"))
}

type closesTwice struct{ done chan struct{} }

func (c closesTwice) Close() bool {
	select {
	case <-c.done:
		return false
	default:
		go close(c.done)
		return true
	}
}

func TestPanicOnAnotherGoroutine(t *testing.T) {
	fails(t, harness.Panic, func() closesTwice { return closesTwice{make(chan struct{})} }, has("which the subject started, panicked: close of closed channel"))
}

// A timeout that the lock's holder never needs must not expire, and an entry must outlive a
// scenario, however often the ticker ticks.
type timed struct {
	token chan struct{}
	n     int
}

func newTimed() *timed {
	c := &timed{token: make(chan struct{}, 1)}
	expiry := time.Now().Add(time.Minute)
	go func() {
		for now := range time.Tick(time.Millisecond) {
			if now.After(expiry) {
				c.Inc()
			}
		}
	}()
	return c
}

func (c *timed) Inc() int {
	timer := time.NewTimer(time.Second)
	defer timer.Stop()
	select {
	case c.token <- struct{}{}:
	case <-timer.C:
		return -1
	}
	defer func() { <-c.token }()
	c.n++
	return c.n
}

func TestTimers(t *testing.T) { passes(t, "timers", newTimed) }

type delayed struct{ n atomic.Int64 }

func (d *delayed) Inc() int64 {
	n, done := d.n.Load(), make(chan struct{})
	time.AfterFunc(time.Hour, func() {
		d.n.Store(n + 1)
		close(done)
	})
	<-done
	return n
}

func TestAnHourTakesNoTime(t *testing.T) {
	fails(t, harness.NotLinearisable, zero[delayed], has("the timer fires"))
}

type cancelling struct{}

func (cancelling) Echo(v int) (echo int) {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer cancel()
		echo = v
	}()
	<-ctx.Done()
	return echo
}

func TestCancellationOrders(t *testing.T) {
	if explore(t, zero[cancelling]).Verdict != harness.Pass {
		t.Error("want a pass")
	}
}

var (
	startWorker sync.Once
	work        = make(chan func())
)

// A worker that serves every instance must outlive an execution.
type outsourced struct{ n int }

func (o *outsourced) Inc() int {
	startWorker.Do(func() {
		go func() {
			for f := range work {
				f()
			}
		}()
	})
	result := make(chan int)
	work <- func() { o.n++; result <- o.n }
	return <-result
}

func TestAGlobalWorker(t *testing.T) {
	r := explore(t, zero[outsourced], harness.Executions(50), harness.Threads(2), harness.Ops(1))
	if r.Verdict != harness.Pass || r.Exhaustive || len(r.Notes) == 0 {
		t.Error("want a pass with a note")
	}
}
