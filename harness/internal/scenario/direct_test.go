package scenario

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// A mixer's results depend on every argument, in order.
type mixer struct{ n int }

func (m *mixer) mix(args ...int) int {
	for _, arg := range args {
		m.n = m.n*31 - arg
	}
	return m.n
}

func (m *mixer) Nothing(a int)              { m.mix(a) }
func (m *mixer) Pair() (int, bool)          { return m.mix(1), m.n%2 == 0 }
func (m *mixer) Two(a, b int) bool          { return m.mix(a, b)%3 == 0 }
func (m *mixer) Three(a, b, c int) int      { return m.mix(a, b, c) }
func (m *mixer) Four(a, b, c, d int) int    { return m.mix(a, b, c, d) }
func (m *mixer) Five(a, b, c, d, e int) int { return m.mix(a, b, c, d, e) }
func (m mixer) ByValue(a int) (int, bool)   { return m.mix(a), a%2 == 0 }

func TestDirectCallsAgreeWithReflection(t *testing.T) {
	methods, err := Methods(reflect.TypeFor[*mixer](), Config{})
	if err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(1, 2))
	fast, plain := Instance{Subject: reflect.ValueOf(new(mixer))}, Instance{Subject: reflect.ValueOf(new(mixer))}
	for range 2000 {
		m := methods[r.IntN(len(methods))]
		m.folded = len(m.outs) == 2
		draws := make([]uint64, m.Arity())
		for i := range draws {
			draws[i] = r.Uint64N(100)
		}
		c := m.Call(draws...)
		if c.direct == nil {
			t.Fatalf("%s is not called directly", m.Name)
		}
		got := c.Invoke(fast)
		c.direct = nil
		if want := c.Invoke(plain); got != want {
			t.Fatalf("%s gave %v, and by reflection %v", c.Op().Call(), got, want)
		}
	}
}
