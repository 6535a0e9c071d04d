package subjects

import (
	"hash/maphash"
	"io"
	"math/rand"
	rand2 "math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	_ "unsafe"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
)

//go:linkname fastrand runtime.fastrand
func fastrand() uint32

// A gambler takes a shortcut when its dice say so.
type gambler struct {
	n    atomic.Int64
	roll func() int
}

func (g *gambler) Inc() {
	if g.roll()%4 == 1 {
		g.n.Store(g.n.Load() + 1)
	} else {
		g.n.Add(1)
	}
}

func (g *gambler) Get() int64 { return g.n.Load() }

// Each failure is found, and repeats exactly.
func TestRandomSources(t *testing.T) {
	for name, roll := range map[string]func() int{
		"rand":     rand.Int,
		"rand2":    func() int { return rand2.N(4) },
		"maphash":  func() int { return int(maphash.String(maphash.MakeSeed(), "key") >> 40) },
		"linkname": func() int { return int(fastrand() >> 1) },
		"clock":    func() int { return time.Now().Nanosecond() },
		"map": func() int {
			m := map[*int]int{}
			for i := range 4 {
				m[new(int)] = i
			}
			for _, i := range m {
				return i
			}
			return 0
		},
	} {
		t.Run(name, func(t *testing.T) {
			fails(t, harness.NotLinearisable, func() *gambler { return &gambler{roll: roll} }, nil)
			passes(t, "not every", func() *gambler { return &gambler{roll: func() int { return 0 * roll() }} })
		})
	}
}

type anyKey struct {
	mu   sync.Mutex
	keys map[int]bool
}

func (a *anyKey) Take() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	for key := range a.keys {
		delete(a.keys, key)
		return key
	}
	return 0
}

func TestResultsThatDependOnChanceAreNoViolation(t *testing.T) {
	_, err := harness.NewSubject("", func() *anyKey { return &anyKey{keys: map[int]bool{1: true, 2: true, 3: true}} }).
		Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(1000))
	if t.Log(err); err == nil {
		t.Error("want an error that asks for a model")
	}
}

type asksTheSystem struct{ locked }

func (c *asksTheSystem) Get() int { return c.locked.Get() + 0*os.Getpid() }

func TestUncontrolledCallIsNamed(t *testing.T) {
	passes(t, "os.Getpid (chance_test.go:", zero[asksTheSystem])
}

type piped struct {
	r *io.PipeReader
	w *io.PipeWriter
}

func (p piped) Read() int {
	go p.w.Write([]byte{0})
	n, _ := p.r.Read(make([]byte, 1))
	return n - 1
}

func TestBlockingOutsideIsUnknown(t *testing.T) {
	r := explore(t, func() (p piped) {
		p.r, p.w = io.Pipe()
		return p
	}, harness.Timeout(200*time.Millisecond), harness.Model(models.Counter()))
	if r.Verdict != harness.Unknown {
		t.Error("want unknown")
	}
}
