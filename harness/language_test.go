package harness_test

import (
	"os"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/memory"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

// A sampler is a counter with something for each construct of the annotations to describe.
type sampler struct {
	total  atomic.Int64
	posted atomic.Pointer[cell]
	head   *cell
	table  map[string]int
	ready  bool
	limit  *int
	ledger *memory.Ledger
	link   unsafe.Pointer
}

func newSampler() *sampler {
	s := &sampler{head: &cell{1, &cell{2, &cell{3, nil}}}, table: map[string]int{`sam"ple`: 7}, ready: true, limit: new(9)}
	s.ledger = memory.Open[struct{ weight int }](memory.Allocator{})
	s.ledger.Join(new(int))
	s.ledger.Store(&s.link, s.ledger.New())
	return s
}

func (s *sampler) Add(delta int64) int64 {
	n := s.total.Add(delta)
	lin.Here()
	lin.At("add.done", n)
	s.posted.Store(&cell{value: 1})

	flag := new(struct{ raised atomic.Int64 })
	lin.Share("Flag", flag, 0)
	flag.raised.Store(1)
	lin.At("add.flag-1", flag)
	lin.Dissolve(flag)

	safe := new(struct {
		mu     sync.Mutex
		opened int
	})
	lin.Share("Safe", safe)
	safe.mu.Lock()
	safe.opened++
	safe.mu.Unlock()
	lin.At("add.safe", safe)
	return n
}

func (s *sampler) Read() int64 {
	defer lin.Here()
	return s.total.Load()
}

// The sample has every construct of version 1 of the language, and must hold for good.
func TestVersion1OfTheAnnotationsKeepsItsMeaning(t *testing.T) {
	const folder = "testdata/rgsep-v1"
	add := []harness.Call{harness.Do("Add", 2), harness.Do("Read")}
	options := []harness.Option{
		harness.Model(models.Counter()), harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{add, add}}), harness.Executions(100),
		harness.Annotations(os.DirFS(folder), "all.rgsep"), harness.Library("library", os.DirFS(folder+"/embedded")),
	}
	r := run(t, harness.Explore, newSampler, options...)
	wantHeld(t, r, harness.HistoryJudge, harness.PointsJudge, harness.AnnotationsJudge, harness.MemoryJudge)
	var exercised []string
	for _, c := range r.Coverage {
		if c.Times > 0 {
			exercised = append(exercised, c.Name)
		}
	}
	want := []string{
		"region Flag", "lock Safe", "action Add", "action Post", "action Raise",
		"at add.done", "at add.flag-1", "at add.safe", "temporal invariant",
	}
	if !slices.Equal(exercised, want) {
		t.Errorf("exercised %q, want %q", exercised, want)
	}

	// No part of the file is skipped: each kind of declaration can be made to fail.
	text, err := os.ReadFile(folder + "/all.rgsep")
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range []variant{
		{"LOW = -2", "LOW = -3", "region Data"},
		{"i - 1 in L", "i + 1 in L", "region Data"},
		{"total |-> Abs", "total |-> Abs + 1", "does not hold of a new instance"},
		{"by Add, Read", "by Read", "guarantee:"},
		{"{value: ONE}", "{value: LOW}", "region Board"},
		{"old + 1", "old + 2", "region Flag"},
		{"n >= 0", "n = 0", "lock Safe"},
		{"1/2 Flag(f, 0)", "2/3 Flag(f, 0)", "assertion: add.flag-1"},
		{"=> allocated(x)", "=> !allocated(x)", "grace-period"},
	} {
		if r := run(t, harness.Explore, newSampler, append(options, v.of(t, string(text)))...); r.Verdict != harness.Fail || !strings.Contains(r.String(), v.want) {
			t.Errorf("with %s, want a failure with %q, got %.400v", v.replacement, v.want, r)
		}
	}
}
