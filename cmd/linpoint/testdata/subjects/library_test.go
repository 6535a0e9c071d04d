package subjects

import (
	"bytes"
	"container/ring"
	"encoding/binary"
	"encoding/json"
	"errors"
	"expvar"
	"fmt"
	"hash"
	"hash/fnv"
	"io"
	"log"
	"maps"
	"math/big"
	"math/rand"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/linpoint/linpoint/harness"
)

// A duet does two things, which a scenario has two threads do at once.
type duet struct {
	first, second func()
	calls         atomic.Int64
}

func (d *duet) First() int64  { d.first(); return d.calls.Add(1) }
func (d *duet) Second() int64 { d.second(); return d.calls.Add(1) }

func both(f func()) *duet { return &duet{first: f, second: f} }

var together = harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{{harness.Do("First")}, {harness.Do("Second")}}})

// verdicts requires that each duet has a data race, or that each passes and can be repeated.
func verdicts(t *testing.T, want harness.Verdict, executions int, duets map[string]func() *duet) {
	for name, newDuet := range duets {
		t.Run(name, func(t *testing.T) {
			r := explore(t, newDuet, together, harness.Executions(executions))
			if r.Verdict != want || want == harness.Fail && r.Failure.Kind != harness.DataRace || strings.Contains(r.String(), "not deterministic") {
				t.Errorf("want %v", want)
			}
		})
	}
}

func same(n int) int { return n }

func onMap(use func(map[int]int)) func() *duet {
	return func() *duet {
		m := map[int]int{}
		return &duet{first: func() { m[1]++ }, second: func() { use(m) }}
	}
}

func onSlice(use func([]byte)) func() *duet {
	return func() *duet {
		s := make([]byte, 8, 16)
		return &duet{first: func() { s[3]++ }, second: func() { use(s) }}
	}
}

func TestRacesThroughTheStandardLibrary(t *testing.T) {
	verdicts(t, harness.Fail, 100, map[string]func() *duet{
		"Sprint":    onMap(func(m map[int]int) { _ = fmt.Sprint("", m) }),
		"Marshal":   onMap(func(m map[int]int) { _, _ = json.Marshal(m) }),
		"Copy":      onMap(func(m map[int]int) { maps.Copy(map[int]int{}, m) }),
		"Keys":      onMap(func(m map[int]int) { _ = slices.Collect(maps.Keys(m)) }),
		"Uint32":    onSlice(func(s []byte) { binary.BigEndian.Uint32(s) }),
		"PutUint16": onSlice(func(s []byte) { binary.BigEndian.PutUint16(s[2:], 1) }),
		"Insert":    onSlice(func(s []byte) { _ = slices.Insert(s[:3], 0, 1) }),
		"Delete":    onSlice(func(s []byte) { _ = slices.Delete(s, 0, 1) }),
		"Values":    onSlice(func(s []byte) { _ = slices.Collect(slices.Values(s)) }),
		"append":    onSlice(func(s []byte) { _ = append(s[:3], byte(same(1))) }),
		"array":     onSlice(func(s []byte) { _ = [4]byte(s) }),
		"big":       func() *duet { n := new(big.Int); return both(func() { n.SetInt64(1) }) },
		"ring":      func() *duet { r := ring.New(1); return both(func() { r.Link(ring.New(1)) }) },
		"Rand":      func() *duet { r := rand.New(rand.NewSource(1)); return both(func() { r.Int() }) },
		"Fprint":    func() *duet { b := new(bytes.Buffer); return both(func() { fmt.Fprint(b, 1) }) },
		"Hash":      func() *duet { var h hash.Hash = fnv.New32(); return both(func() { h.Write(nil) }) },
		"fields": func() *duet {
			s := &struct{ Items []struct{ N int } }{make([]struct{ N int }, 1)}
			return &duet{first: func() { s.Items[0].N++ }, second: func() { _, _ = json.Marshal(s) }}
		},
		"after a logger": func() *duet {
			n, l := 0, log.New(io.Discard, "", 0)
			return both(func() { l.Print(); n++ })
		},
		"deferred beyond the lock": func() *duet {
			m, mu := map[int]int{}, new(sync.Mutex)
			return both(func() { mu.Lock(); defer delete(m, 1); mu.Unlock() })
		},
		"declared again": func() *duet {
			return both(func() {
				var err error
				go func() { err = errors.ErrUnsupported }()
				n, err := strconv.Atoi("1")
				_, _ = n, err
			})
		},
	})
}

type tally struct{ n int }

func (w *tally) Write(p []byte) (int, error) { w.n++; return len(p), nil }
func (w *tally) String() string              { return strconv.Itoa(w.n) }

func newTally() *tally {
	w := new(tally)
	w.n = 1
	return w
}

type lockedSource struct {
	sync.Mutex
	rand.Source
}

func (s *lockedSource) Int63() int64 {
	s.Lock()
	defer s.Unlock()
	return s.Source.Int63()
}

func TestNoFalseRaceThroughTheStandardLibrary(t *testing.T) {
	verdicts(t, harness.Pass, 100, map[string]func() *duet{
		"other bytes": onSlice(func(s []byte) { binary.BigEndian.PutUint16(s, 1) }),
		"locked source": func() *duet {
			r := rand.New(&lockedSource{Source: rand.NewSource(1)})
			return both(func() { r.Int() })
		},
		"called back under a lock": func() *duet {
			l := log.New(new(tally), "", 0)
			return both(func() { l.Print() })
		},
		"handed over": func() *duet {
			var m expvar.Map
			m.Set("k", newTally())
			return &duet{first: func() { m.Set("k", newTally()) }, second: func() { _ = m.Get("k").(*tally).String() }}
		},
		"handed over by a deferred call": func() *duet {
			var m expvar.Map
			m.Set("k", newTally())
			return &duet{first: func() {
				w := new(tally)
				defer m.Set("k", w)
				w.n++
			}, second: func() { _ = m.Get("k").(*tally).String() }}
		},
		"fields that are not encoded": func() *duet {
			s := new(struct {
				Hidden  int `json:"-"`
				private int
				Shown   int
			})
			return &duet{first: func() { s.Hidden, s.private = 1, 1 }, second: func() { _, _ = json.Marshal(s) }}
		},
		"deferred under the lock": func() *duet {
			m, b, mu := map[int]int{}, new(bytes.Buffer), new(sync.Mutex)
			return both(func() {
				defer mu.Unlock()
				defer delete(m, 1)
				defer b.Reset()
				defer mu.Lock()
			})
		},
	})
}

// cells has steps that differ with the order in which they are visited.
func cells() (all [4]*atomic.Int64) {
	for i := range all {
		all[i] = new(atomic.Int64)
	}
	all[0].Store(1)
	return all
}

func TestOrdersOfMapsRepeat(t *testing.T) {
	verdicts(t, harness.Pass, 100, map[string]func() *duet{
		"sync.Map": func() *duet {
			var m sync.Map
			for _, c := range cells() {
				m.Store(c, nil)
			}
			return both(func() { m.Range(func(c, _ any) bool { return c.(*atomic.Int64).Load() == 0 }) })
		},
		"literal": func() *duet {
			c := cells()
			m := map[*atomic.Int64]bool{c[0]: true, c[1]: true, c[2]: true, c[3]: true}
			return both(func() {
				for c := range m {
					if c.Load() == 1 {
						return
					}
				}
			})
		},
		"DeleteFunc": func() *duet {
			c := cells()
			m := map[int]*atomic.Int64{0: c[0], 1: c[1], 2: c[2], 3: c[3]}
			return both(func() {
				maps.DeleteFunc(m, func(_ int, c *atomic.Int64) bool { return c.Load() == 1 && c.Add(0) == 0 })
			})
		},
	})
}

var getpid = os.Getpid

func TestAFunctionInAVariableIsNamed(t *testing.T) {
	r := explore(t, func() *duet { return both(func() { getpid() }) }, together, harness.Executions(20))
	if r.Exhaustive || !strings.Contains(r.String(), "os.Getpid") {
		t.Error("want a note")
	}
}
