package subjects

import (
	"container/list"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

type unlocked struct{ n int }

func (c *unlocked) Inc()     { c.n++ }
func (c *unlocked) Get() int { return c.n }

func TestUnlockedCounter(t *testing.T) {
	fails(t, harness.NotLinearisable, zero[unlocked], has("data-race: nothing orders the", "of c.n at memory_test.go:17", "memory_test.go:17  write n: 0 → 1"))
}

type locked struct {
	mu sync.Mutex
	unlocked
}

func (c *locked) Inc() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.n++
}

func (c *locked) Get() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.n
}

func TestLockedCounter(t *testing.T) { passes(t, "", zero[locked]) }

// Every history of this is linearisable.
type readsUnlocked struct{ locked }

func (c *readsUnlocked) Get() int { return c.n }

func TestRaceWithoutHarm(t *testing.T) {
	fails(t, harness.DataRace, zero[readsUnlocked], has("read of c.n at memory_test.go:46", "write of c.n at memory_test.go:32"))
}

type writesUnderReadLock struct {
	mu   sync.RWMutex
	hits int
}

func (c *writesUnderReadLock) Get() bool {
	c.mu.RLock()
	defer c.mu.RUnlock()
	c.hits++
	return true
}

func TestReadLocksOrderNothing(t *testing.T) {
	fails(t, harness.DataRace, zero[writesUnderReadLock], has("c.hits"))
}

type mixed struct{ n int64 }

func (c *mixed) Inc()       { atomic.AddInt64(&c.n, 1) }
func (c *mixed) Get() int64 { return c.n }

func TestAtomicAndPlain(t *testing.T) {
	fails(t, harness.DataRace, zero[mixed], has("atomic write at memory_test.go"))
}

type bareMap map[int]int

func (m bareMap) Put(k, v int)  { m[k] = v }
func (m bareMap) Get(k int) int { return m[k] }

func TestUnlockedMap(t *testing.T) {
	fails(t, harness.DataRace, func() bareMap { return bareMap{} }, has("write of m at"))
}

type bareSlice struct{ items []int }

func (s *bareSlice) Push(v int) { s.items = append(s.items, v) }
func (s *bareSlice) Sum() (sum int) {
	for _, v := range s.items {
		sum += v
	}
	return sum
}

func TestUnlockedSlice(t *testing.T) {
	fails(t, harness.NotLinearisable, zero[bareSlice], has("s.items"))
}

type bareList struct{ l list.List }

func (s *bareList) Push(v int) { s.l.PushBack(v) }
func (s *bareList) Len() int   { return s.l.Len() }

func TestUnlockedStandardType(t *testing.T) {
	fails(t, harness.DataRace, zero[bareList], has("write of s.l at"))
}

type closure struct{ next func() int }

func (c closure) Next() int { return c.next() }

func TestCapturedVariable(t *testing.T) {
	fails(t, harness.NotLinearisable, func() closure {
		n := 0
		return closure{func() int { n++; return n }}
	}, has("data-race"))
}

// Neighbouring bytes, a published node and a value that a call waits for are no races.
type tidy struct {
	locks [2]sync.Mutex
	bytes [2]byte
	top   atomic.Pointer[unlocked]
	pool  sync.Pool
	once  sync.Once
	lazy  int
}

func (s *tidy) lock(i int) byte {
	s.locks[i%2].Lock()
	return 1
}

func (s *tidy) Add(i int) byte {
	s.bytes[i%2] += s.lock(i)
	defer s.locks[i%2].Unlock()
	return s.bytes[i%2]
}

func (s *tidy) Swap(v int) int {
	x, _ := s.pool.Get().(*unlocked)
	if x == nil {
		x = new(unlocked)
	}
	s.once.Do(func() { s.lazy = 1 })
	x.n = v + s.lazy
	old := s.top.Swap(x)
	if old == nil {
		return 0
	}
	defer s.pool.Put(old)
	return old.n
}

func TestNoFalseRace(t *testing.T) { passes(t, "", zero[tidy]) }

type usesAfterPut struct{ pool sync.Pool }

func (s *usesAfterPut) Double(v int) int {
	x := s.pool.Get().(*unlocked)
	x.n = v
	s.pool.Put(x)
	return 2 * x.n
}

func TestUseAfterPut(t *testing.T) {
	fails(t, harness.NotLinearisable, func() *usesAfterPut {
		return &usesAfterPut{sync.Pool{New: func() any { return new(unlocked) }}}
	}, has("data-race"))
}

type plainSpin struct {
	busy bool
	n    atomic.Int64
}

func (s *plainSpin) Inc() int64 {
	for s.busy {
	}
	s.busy = true
	defer func() { s.busy = false }()
	return s.n.Add(1)
}

func TestSpinOnAPlainVariable(t *testing.T) {
	fails(t, harness.DataRace, zero[plainSpin], has("s.busy"))
}

type spinLock struct {
	held atomic.Bool
	n    int
}

func (s *spinLock) inc(wait func()) int {
	for !s.held.CompareAndSwap(false, true) {
		wait()
	}
	defer s.held.Store(false)
	s.n++
	return s.n
}

type (
	yielding struct{ spinLock }
	sleeping struct{ spinLock }
)

func (s *yielding) Inc() int { return s.inc(runtime.Gosched) }
func (s *sleeping) Inc() int { return s.inc(func() { time.Sleep(time.Hour) }) }

func TestSpinLocks(t *testing.T) {
	passes(t, "", zero[yielding], harness.Model(models.Counter()))
	passes(t, "sleeps", zero[sleeping])
}
