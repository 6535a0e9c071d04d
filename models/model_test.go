package models_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linpoint/linpoint/models"
)

func apply(t rapid.TB, m *models.Model, s models.State, name string, args ...models.Value) (models.State, models.Value) {
	t.Helper()
	step, err := m.Bind(models.Op{Name: name, Args: args, Pending: true})
	if err != nil {
		t.Fatal(err)
	}
	next, result, _ := step.Apply(s)
	return next, result
}

// The search merges states by Equal and Hash, so they must agree with what the
// states hold, however those were reached.
func TestStatesAreEqualExactlyWhenTheyShowAlike(t *testing.T) {
	for _, m := range models.All() {
		if m.Name() == "bounded-queue" {
			m = models.BoundedQueue(3)
		}
		t.Run(m.Name(), rapid.MakeCheck(func(t *rapid.T) {
			states := []models.State{m.Init()}
			for range 40 {
				signature := rapid.SampledFrom(m.Signatures()).Draw(t, "op")
				args := make([]models.Value, signature.Args)
				for i := range args {
					switch n := rapid.IntRange(0, 2).Draw(t, "arg"); signature.Name {
					case "append":
						args[i] = models.Of(fmt.Sprint(n))
					case "mcas":
						args[i] = models.Of([][3]int{{n, 0, 1}, {3, n, n + 1}}[:1+n%2])
					case "txn":
						args[i] = models.Of([][3]any{{"write", n % 2, n}})
					default:
						args[i] = models.Of(n)
					}
				}
				from := states[len(states)-1-rapid.IntRange(0, min(2, len(states)-1)).Draw(t, "back")]
				next, _ := apply(t, m, from, signature.Name, args...)
				if strings.Contains(m.Show(next).String(), "oneOf") { // it is no one state
					continue
				}
				restarted, err := m.WithInitial(m.Show(next))
				if err != nil || !m.Equal(restarted.Init(), next) {
					t.Fatalf("%v does not read back: %v", m.Show(next), err)
				}
				states = append(states, next, restarted.Init())
			}
			for _, a := range states {
				for _, b := range states {
					if same := m.Show(a) == m.Show(b); m.Equal(a, b) != same || same && m.Hash(a) != m.Hash(b) {
						t.Fatalf("%v and %v: Equal gives %v", m.Show(a), m.Show(b), m.Equal(a, b))
					}
				}
			}
		}))
	}
}

func TestLongQueueKeepsItsOrder(t *testing.T) {
	m := models.Queue()
	s := m.Init()
	for i := range 3000 {
		if s, _ = apply(t, m, s, "enq", models.Of(i)); i%3 == 2 {
			var front models.Value
			if s, front = apply(t, m, s, "deq"); front != models.Of(i/3) {
				t.Fatalf("dequeued %v, want %d", front, i/3)
			}
		}
	}
}

func TestMethodsMayChangeTheirCopyOfTheState(t *testing.T) {
	type state struct {
		log    []int
		counts map[int]*int
	}
	m := models.Spec[state]{
		Init: state{make([]int, 0, 8), map[int]*int{0: new(0)}},
		Methods: []models.Method[state]{models.Method1("add", func(s state, v int) (state, int) {
			*s.counts[0]++
			return state{append(s.log, v), s.counts}, *s.counts[0]
		})},
	}.Model()
	one, _ := apply(t, m, m.Init(), "add", models.Of(1))
	two, count := apply(t, m, m.Init(), "add", models.Of(2))
	if got := m.Show(one).String(); got != `{"counts":{"0":1},"log":[1]}` || count != models.Of(1) || m.Equal(one, two) {
		t.Errorf("the second step disturbed the first: %s, count %v", got, count)
	}
}

func TestBadOperations(t *testing.T) {
	one := models.Of(1)
	for want, op := range map[string]models.Op{
		`no operation "pop"; it has get, put, append`: {Name: "pop"},
		"get takes 1 argument, not 2":                 {Name: "get", Args: []models.Value{one, one}},
		"append: argument 2: 1 is not a string":       {Name: "append", Args: []models.Value{one, one}},
	} {
		if _, err := models.KV().Bind(op); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := models.Named("heap"); err == nil || !strings.Contains(err.Error(), "stack, queue, ") {
		t.Errorf("got %v, want the list of models", err)
	}
}
