package harness_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/models"
)

func replayOn[T any](t *testing.T, path string, newSubject func() T, options ...harness.Option) (harness.Result, error) {
	return harness.Replay(t.Context(), path, func(name string) (harness.Subject, error) {
		return harness.NewSubject(name, newSubject, options...), nil
	})
}

// sample is a file in format version 1, which must keep opening.
var sample = filepath.Join("testdata", "failure-v1.json")

func TestVersion1Replays(t *testing.T) {
	r, err := replayOn(t, sample, zero[lossyCounter])
	if err != nil || r.Executions != 1 {
		t.Fatal(r, err)
	}
	wantFailure(t, r, harness.NotLinearisable, "trace, with 1 pre-emption")
}

// A revisedCounter can be mended, or made to take other steps on every second instance.
type revisedCounter struct {
	lossyCounter
	mended, detours bool
}

func (c *revisedCounter) Inc() int64 {
	if c.detours {
		c.n.Add(0)
	}
	if c.mended {
		return c.n.Add(1)
	}
	return c.lossyCounter.Inc()
}

func TestAFileThatCannotBeRepeatedSaysWhy(t *testing.T) {
	wantError := func(_ harness.Result, err error) string {
		t.Helper()
		if err == nil {
			t.Fatal("no error")
		}
		return err.Error()
	}
	wantText(t, wantError(replayOn(t, sample, zero[ring])), sample, "no longer fits", "Inc()")
	wantText(t, wantError(replayOn(t, sample, func() *revisedCounter { return &revisedCounter{mended: true} })), "no longer fits", `step 2 was "1 read"`)
	wantText(t, wantError(replayOn(t, sample, zero[lossyCounter], harness.OneThread("Inc"))), "rules its scenario out")
	var instances atomic.Int64
	fickle := func() *revisedCounter { return &revisedCounter{detours: instances.Add(1)%2 == 0} }
	wantText(t, wantError(replayOn(t, sample, fickle, harness.Model(models.Counter()))), "not deterministic", "step 2")

	text, err := os.ReadFile(sample)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "bad.json")
	for _, c := range []struct{ old, new, phrase string }{
		{`"linpoint_failure": 1`, `"linpoint_failure": 2`, "format version 2"},
		{`"linpoint_failure"`, `"linpoint"`, "not a saved failure"},
		{`"controlled": true`, `"controlled": 1`, "bad.json:"},
		{`"kind"`, `kind`, "bad.json:4:"},
		{`"not-linearisable"`, `"odd"`, `"odd"`},
		{`"threads"`, `"treads"`, "treads"},
		{`"1 read"`, `"9 read"`, "9 read"},
		{`"linpoint_failure": 1`, `"later": 0, "linpoint_failure": 2`, "format version 2"},
		{`"1 write"]`, `"1 write"]}` + "\n{", "bad.json:14: not a saved failure: there is more"},
		{`"1 write"]` + "\n}", `"1 write"]`, "bad.json:14: not a saved failure: unexpected end"},
		{string(text), "", "bad.json:1: not a saved failure: unexpected end"},
	} {
		if err := os.WriteFile(path, []byte(strings.Replace(string(text), c.old, c.new, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		wantText(t, wantError(replayOn(t, path, zero[lossyCounter])), path, c.phrase)
	}
}

func TestCheckRunsSavedFailuresFirst(t *testing.T) {
	t.Chdir(t.TempDir())
	check := func(mended bool, options ...harness.Option) *fakeT {
		f := new(fakeT)
		harness.Check(f, func() *revisedCounter { return &revisedCounter{mended: mended} }, append(options, harness.Seed(1))...)
		return f
	}
	wantText(t, check(false, harness.Executions(1500)).text, "not-linearisable", "trace, with", "go test -run '^TestIt$'")
	files, _ := filepath.Glob(filepath.Join("testdata", "linpoint", "TestIt", "*"))
	if len(files) != 1 {
		t.Fatalf("saved %v", files)
	}
	// One thread could not find it afresh.
	wantText(t, check(false, harness.Executions(1), harness.Threads(1)).text, "not-linearisable", files[0])
	if f := check(true, harness.Executions(1500)); f.ending != "pass" {
		t.Errorf("the mended subject ends in %s: %s", f.ending, f.text)
	}
}

func TestThePageKeepsTextAsText(t *testing.T) {
	lossy := harness.Op1("Add", func(c *lossyCounter, _ string) int64 { return c.Inc() })
	r := run(t, harness.Explore, zero[lossyCounter], lossy, harness.Values("<script>alert(1)</script>"))
	wantFailure(t, r, harness.NotLinearisable)
	var page strings.Builder
	if err := r.Failure.WriteHTML(&page); err != nil || strings.Contains(page.String(), "<script>alert") {
		t.Fatal(page.String(), err)
	}
	wantText(t, page.String(), "alert(1)", "check_test.go:")
}
