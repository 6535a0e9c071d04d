// Package constructs has code whose meaning a careless rewriter would change. Its tests pass as it
// is, and must pass rewritten, both on an ordinary goroutine and under the scheduler.
package constructs

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	. "sync"
	"testing"
	clock "time"
	"unsafe"

	"github.com/linpoint/linpoint/harness"
)

type (
	flag  bool
	inner struct{ n int }
	outer struct {
		*inner
		Mutex
		items []inner
		array [3]int
		bits  uint8
		on    flag
		table map[any]int
		f     func(int) int
		err   error
		next  *outer
	}
)

func (i inner) get() int { return i.n }

func (o *outer) grow() int {
	o.items = append(slices.Clip(o.items), inner{})
	return len(o.items)
}

func fresh() *outer { return &outer{inner: &inner{1}, items: make([]inner, 1), table: map[any]int{}} }

func identity[T any](v T) T { return v }

func sum[S ~[]E, E ~int](s S) (total E) {
	for _, v := range s {
		total += v
	}
	return total
}

func drain[C ~chan E, E any](c C) (all []E) {
	close(c)
	for v := range c {
		all = append(all, v)
	}
	return all
}

func shut[C chan int | chan<- string](c C) { close(c) }

func line() int {
	_, _, n, _ := runtime.Caller(1)
	return n
}

func first(a, b <-chan int) int {
	select {
	case v := <-a:
		return v
	case v, ok := <-b:
		if !ok {
			return -1
		}
		return v
	}
}

var global = inner{2}

var cases = []struct {
	want string
	run  func(o *outer) any
}{
	{"[{2} {0}]", func(o *outer) any { o.items[0].n = o.grow(); return o.items }},
	{"[{2} {0}]", func(o *outer) any { o.items[0].n += o.grow(); return o.items }},
	{"[{0} {7}]", func(o *outer) any { o.items[o.grow()-1].n = 7; return o.items }},
	{"5 0", func(o *outer) any {
		return fmt.Sprint(func() (int, int) { return o.inner.n, func() int { o.inner = &inner{5}; return 0 }() }())
	}},
	{"2 true", func(o *outer) any { o.bits = 1 << o.n; o.on = o.n < 2; return fmt.Sprint(o.bits, o.on) }},
	{"0 true", func(o *outer) any { o.table[1] = 0; o.n, o.on = o.table[1]; return fmt.Sprint(o.n, o.on) }},
	{"3 <nil>", func(o *outer) any { o.f, o.err = identity, nil; return fmt.Sprint(o.f(3), o.err) }},
	{"[0 9 0] 2", func(o *outer) any { o.n, o.array[o.n] = 2, 9; return fmt.Sprint(o.array, o.n) }},
	{"true", func(o *outer) any { p := o; p, p.next = nil, o; return o.next == o && p == nil }},
	{"false", func(o *outer) any { o.on = o.next != nil && o.next.grow() > 0; return o.on }},
	{"[0 1 2]", func(o *outer) (seen any) {
		var all []int
		for i := range o.next.array { // which is not evaluated
			all = append(all, i)
		}
		return all
	}},
	{"24 3", func(o *outer) any {
		return fmt.Sprint(unsafe.Sizeof(o.next.array)*8/unsafe.Sizeof(0), len(o.next.array))
	}},
	{"[0 1]", func(o *outer) any {
		var fs []func() int
		for i := range []int{5, 6} {
			fs = append(fs, func() int { return i })
		}
		return []int{fs[0](), fs[1]()}
	}},
	{"5 6", func(o *outer) any {
		var ps []*int
		for _, v := range []int{5, 6} {
			ps = append(ps, &v)
		}
		return fmt.Sprint(*ps[0], *ps[1])
	}},
	{"2 7", func(o *outer) any {
		o.array[2] = 7
		for o.n, o.array[0] = range &o.array {
		}
		return fmt.Sprint(o.n, o.array[0])
	}},
	{"1", func(o *outer) any {
		m, turns := map[int]int{1: 1, 2: 2, 3: 3}, 0
		for range m {
			clear(m)
			turns++
		}
		return turns
	}},
	{"3", func(o *outer) any {
		return sum(slices.Collect(maps.Values(map[float64]int{math.NaN(): 1, math.NaN(): 2})))
	}},
	{"6", func(o *outer) any {
	rows:
		for _, row := range [][]int{{1, 0, 9}, {4}} {
			for _, v := range row {
				if v == 0 {
					continue rows
				}
				o.n += v
			}
		}
		return o.n
	}},
	{"3", func(o *outer) any {
		for o.n = 0; o.n < 3; o.n++ {
			if o.bits += 1; o.bits > 9 {
				goto done
			}
		}
	done:
		return o.bits
	}},
	{"boom", func(o *outer) (result any) {
		defer func() {
			if o.err, _ = recover().(error); o.err != nil {
				result = o.err
			}
		}()
		panic(errors.New("boom"))
	}},
	{"[4 true]", func(o *outer) any {
		c := make(chan []any)
		o.n = 2
		go func(n uint8, on flag) { c <- []any{n, on} }(1<<o.n, o.n == 2)
		o.n = 3
		return <-c
	}},
	{"1", func(o *outer) any { get := o.get; o.n = 2; return get() }},
	{"[1 <nil>]", func(o *outer) any {
		c := make(chan any, 2)
		c <- 1
		c <- nil
		return drain(c)
	}},
	{"-1 false", func(o *outer) any {
		c := make(chan int)
		go close(c)
		o.n, o.on = <-c
		return fmt.Sprint(first(nil, c), o.on)
	}},
	{"8 true", func(o *outer) any {
		c := make(chan int, 1)
	again:
		for {
			select {
			case c <- 8:
				break
			case o.array[1], o.on = <-c:
				break again
			}
		}
		return fmt.Sprint(o.array[1], o.on)
	}},
	{"[1 2 3]", func(o *outer) any {
		c := make(chan int, 1)
		go func() {
			defer close(c)
			for i := range 3 {
				c <- i + 1
			}
		}()
		return []int{<-c, <-c, <-c}
	}},
	{"send on closed channel", func(o *outer) (result any) {
		defer func() { result = recover() }()
		c := make(chan int)
		go close(c)
		c <- 1
		return nil
	}},
	{"true false", func(o *outer) any {
		timer := struct{ *clock.Timer }{clock.NewTimer(clock.Hour)}
		stopped := timer.Stop()
		timer.Reset(clock.Millisecond)
		<-timer.C
		return fmt.Sprint(stopped, timer.Stop())
	}},
	{"done", func(o *outer) any {
		var wg WaitGroup
		wg.Add(1)
		go func() {
			defer wg.Done()
			o.Lock()
			defer o.Unlock()
			runtime.Goexit()
		}()
		wg.Wait()
		return "done"
	}},
	{"abcab 2", func(o *outer) any {
		b := append([]byte("ab"), "c"...)
		b = append(b, b[:2]...)
		return fmt.Sprint(string(b), " ", copy(b[3:], "abc"))
	}},
	{"[2 5]", func(o *outer) any {
		start := line()
		o.array[0] = identity(
			line() - start,
		)
		o.
			array[1] = line() - start
		return o.array[:2]
	}},
	{"0 false", func(o *outer) any {
		c := make(chan int)
		shut(c)
		o.n, o.on = (<-c)
		return fmt.Sprint(o.n, o.on)
	}},
	{"map[2:2] [1]", func(o *outer) any {
		o.table = map[any]int{1: 1, o.n + 1: 2}
		items := []int{0}
		func() {
			defer delete(o.table, o.n)
			defer copy(items, []int{o.n})
			o.n = 2
		}()
		return fmt.Sprint(o.table, items)
	}},
	{"2", func(o *outer) any { return global.get() * *&o.n }},
}

func verify(t *testing.T) {
	for i, c := range cases {
		if got := fmt.Sprint(c.run(fresh())); got != c.want {
			t.Errorf("case %d gave %s, want %s", i, got, c.want)
		}
	}
}

func TestOnAGoroutine(t *testing.T) { verify(t) }

func TestLocalsStayOnTheStack(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() {
		local := outer{items: make([]inner, 2)}
		p := &local
		for _, item := range p.items {
			p.array[1] += item.n
		}
	}); n > 0 && (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64") {
		t.Errorf("%v allocations", n)
	}
}

type verifier struct{ t *testing.T }

func (v verifier) Verify() bool {
	verify(v.t)
	return true
}

func TestUnderTheScheduler(t *testing.T) {
	call := []harness.Call{harness.Do("Verify")}
	harness.Check(t, func() verifier { return verifier{t} }, harness.Seed(1), harness.Executions(100), harness.SaveIn(""),
		harness.Schedules(harness.Random), harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{call}}), harness.Invariant(func(verifier) error { return nil }))
}
