package harness_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"regexp"
	"runtime"
	"strings"
	stdsync "sync"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
)

func TestDropInsHaveTheAPIAndSizesOfTheOriginals(t *testing.T) {
	if testing.Short() {
		t.Skip("type-checks packages from source")
	}
	source := importer.ForCompiler(token.NewFileSet(), "source", nil)
	for original, dropIn := range map[string]string{"sync": "sync", "sync/atomic": "atomic"} {
		theirs, err := source.Import(original)
		if err != nil {
			t.Fatal(err)
		}
		ours, err := source.Import("github.com/linpoint/linpoint/harness/" + dropIn)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range theirs.Scope().Names() {
			if !token.IsExported(name) {
				continue
			}
			object := ours.Scope().Lookup(name)
			if object == nil {
				t.Errorf("%s.%s is missing", dropIn, name)
			} else if got, want := shape(object), shape(theirs.Scope().Lookup(name)); got != want {
				t.Errorf("%s.%s is\n%s\nwant\n%s", dropIn, name, got, want)
			}
		}
	}
}

// shape describes a function, or a type's methods and sizes, without the names of
// parameters.
func shape(object types.Object) string {
	unnamed := func(t types.Type) string {
		text := types.TypeString(t, func(*types.Package) string { return "" })
		text = regexp.MustCompile(`([(,] ?)[a-z]\w* `).ReplaceAllString(text, "$1")
		return strings.NewReplacer("(", "", ")", "").Replace(text)
	}
	if _, ok := object.(*types.Func); ok {
		return unnamed(object.Type())
	}
	t := types.Unalias(object.Type())
	if named := t.(*types.Named); named.TypeParams().Len() > 0 {
		t, _ = types.Instantiate(nil, named, []types.Type{types.Typ[types.Int]}, false)
	}
	var b strings.Builder
	sizes := types.SizesFor("gc", runtime.GOARCH)
	fmt.Fprintln(&b, sizes.Sizeof(t), sizes.Alignof(t))
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method.Obj().Exported() {
			fmt.Fprintln(&b, method.Obj().Name(), unnamed(method.Type()))
		}
	}
	return b.String()
}

func TestUnwatchedGoroutinesAndOtherRunsAreLeftAlone(t *testing.T) {
	var stop atomic.Bool
	var mu sync.Mutex
	var wg stdsync.WaitGroup
	locked, counted := 0, atomic.Int64{}
	for range 2 {
		wg.Go(func() {
			for !stop.Load() {
				mu.Lock()
				locked++
				mu.Unlock()
				counted.Add(1)
				runtime.Gosched()
			}
		})
	}
	alone := run(t, harness.Explore, zero[lossyCounter]).String()
	t.Run("together", func(t *testing.T) {
		for range 2 {
			t.Run("", func(t *testing.T) {
				t.Parallel()
				wantHeld(t, run(t, harness.Explore, zero[marked]), harness.HistoryJudge, harness.PointsJudge)
				if got := run(t, harness.Explore, zero[lossyCounter]).String(); got != alone {
					t.Errorf("got %s\nwant %s", got, alone)
				}
			})
		}
	})
	stop.Store(true)
	wg.Wait()
	if int64(locked) != counted.Load() {
		t.Errorf("%d increments under the lock, and %d counted", locked, counted.Load())
	}
}

func TestOnceFunctions(t *testing.T) {
	calls := 0
	pair := sync.OnceValues(func() (int, string) { calls++; return calls, "x" })
	pair()
	if n, s := pair(); n != 1 || s != "x" || sync.OnceValue(func() int { return 4 })() != 4 {
		t.Errorf("got %d, %q", n, s)
	}
	fails := sync.OnceFunc(func() { calls++; panic("bang") })
	for range 2 {
		func() {
			defer func() {
				if r := recover(); r != "bang" || calls != 2 {
					t.Errorf("recovered %v after %d calls", r, calls)
				}
			}()
			fails()
		}()
	}
}
