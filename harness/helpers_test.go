package harness_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
)

// run tests a subject with a fixed seed and number of executions.
func run[T any](t *testing.T, mode harness.Mode, newSubject func() T, options ...harness.Option) harness.Result {
	t.Helper()
	r, err := try(t, mode, newSubject, options...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func try[T any](t *testing.T, mode harness.Mode, newSubject func() T, options ...harness.Option) (harness.Result, error) {
	return harness.NewSubject("", newSubject, harness.Seed(1), harness.Executions(1500)).Run(t.Context(), mode, options...)
}

func zero[T any]() *T { return new(T) }

// wantFailure checks the kind of r's failure, and that its report has each phrase.
func wantFailure(t *testing.T, r harness.Result, kind harness.Kind, phrases ...string) {
	t.Helper()
	if r.Verdict != harness.Fail || r.Failure.Kind != kind {
		t.Fatalf("want %s, got %v", kind, r)
	}
	wantText(t, r.String(), phrases...)
}

func wantText(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

// wantHeld checks that r found nothing, and that exactly these judges looked. Real
// threads need not have overlapped, since the machine may be busy.
func wantHeld(t *testing.T, r harness.Result, judges ...harness.Judge) {
	t.Helper()
	var got []harness.Judge
	for _, tally := range r.Checked {
		got = append(got, tally.Judge)
	}
	excused := r.Mode == harness.Stress && strings.Contains(r.Message, "overlapped in only")
	if r.Verdict != harness.Pass && !excused || fmt.Sprint(got) != fmt.Sprint(judges) {
		t.Fatalf("want a pass by %v, got %v", judges, r)
	}
}

func inBothModes(t *testing.T, test func(*testing.T, harness.Mode)) {
	for _, mode := range []harness.Mode{harness.Stress, harness.Explore} {
		t.Run(string(mode), func(t *testing.T) { test(t, mode) })
	}
}

// A fakeT records how harness.Check ends a test.
type fakeT struct {
	testing.TB
	ending, text string
}

func (f *fakeT) Helper()                           {}
func (f *fakeT) Name() string                      { return "TestIt" }
func (f *fakeT) Context() context.Context          { return context.Background() }
func (f *fakeT) Log(args ...any)                   { f.ending, f.text = "pass", fmt.Sprint(args...) }
func (f *fakeT) Skip(args ...any)                  { f.ending, f.text = "skip", fmt.Sprint(args...) }
func (f *fakeT) Fatal(args ...any)                 { f.ending, f.text = "fail", fmt.Sprint(args...) }
func (f *fakeT) Fatalf(format string, args ...any) { f.Fatal(fmt.Sprintf(format, args...)) }

func wantCheck[T any](t *testing.T, ending string, newSubject func() T, options ...harness.Option) string {
	t.Helper()
	f := new(fakeT)
	harness.Check(f, newSubject, append([]harness.Option{harness.Seed(1), harness.Executions(1500), harness.SaveIn("")}, options...)...)
	if f.ending != ending {
		t.Fatalf("the test ended in %s, not %s: %s", f.ending, ending, f.text)
	}
	return f.text
}
