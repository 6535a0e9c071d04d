package saved

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

func TestEachTestHasAFolderOfItsOwn(t *testing.T) {
	long := strings.Repeat("x", 80)
	seen := map[string]string{}
	for _, test := range []string{"Test/n>1", "Test/n=1", "Test/n/1", "Test/n-1", "Test/..", "Test", long + "a", long + "b"} {
		folder := FolderOf(test)
		if other, taken := seen[folder]; taken || !filepath.IsLocal(folder) {
			t.Errorf("%q has the folder %q, as does %q", test, folder, other)
		}
		seen[folder] = test
	}
}

type tally struct{}

func (tally) Add(int)   {}
func (tally) Read() int { return 0 }

// The sample has every field and every kind of step of format version 1, and must open for good.
func TestVersion1IsReadWhole(t *testing.T) {
	f, err := Read("testdata/every-field-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	setting := sched.Setting{Seed: 15430841102956549459, Racy: []string{"tally.go:11 t.n", "tally.go:5 t.n"}}
	if f.Subject != "*app.Tally" || f.Kind != rig.DataRace || !f.Controlled || !f.Annotated || !reflect.DeepEqual(f.Setting(), setting) {
		t.Errorf("got %+v, with %+v", f, f.Setting())
	}
	methods, err := scenario.Methods(reflect.TypeFor[tally](), scenario.Config{})
	if err != nil {
		t.Fatal(err)
	}
	s, schedule, err := f.Restore(methods)
	if err != nil {
		t.Fatal(err)
	}
	before, threads, after := s.Phases()
	var phases []string
	for _, calls := range append([][]scenario.Call{before, after}, threads...) {
		var text string
		for _, c := range calls {
			text += c.Op().Call()
		}
		phases = append(phases, text)
	}
	if got := strings.Join(phases, "; "); got != "Add(1); Read(); Add(2)Read(); Add(3)" {
		t.Errorf("the calls are %s", got)
	}
	want := []sched.Event{
		{Thread: 1, Kind: sched.Call}, {Thread: 1, Kind: sched.Acquire}, {Thread: 3, Kind: sched.Start}, {Thread: 3, Kind: sched.Store, Picked: 1},
		{Thread: 1, Kind: sched.Assert}, {Thread: 1, Kind: sched.Release}, {Thread: 2, Kind: sched.Call}, {Thread: 2, Kind: sched.Load},
	}
	if !reflect.DeepEqual(schedule, want) {
		t.Errorf("the schedule is %v", schedule)
	}
}
