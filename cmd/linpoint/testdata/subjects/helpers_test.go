package subjects

import (
	"slices"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
)

func zero[T any]() *T { return new(T) }

func explore[T any](t *testing.T, newSubject func() T, options ...harness.Option) harness.Result {
	t.Helper()
	subject := harness.NewSubject("", newSubject, harness.Seed(1), harness.Executions(4000), harness.SaveIn(t.TempDir()))
	r, err := subject.Run(t.Context(), harness.Explore, options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r)
	if r.Verdict == harness.Fail {
		again, err := harness.Replay(t.Context(), r.Failure.Replay, func(string) (harness.Subject, error) { return subject, nil }, options...)
		if err != nil || again.Failure == nil || again.Failure.String() != r.Failure.String() {
			t.Errorf("replayed as %v, %v", again, err)
		}
	}
	return r
}

// fails requires a failure of that kind, whose report has each of the texts.
func fails[T any](t *testing.T, kind harness.Kind, newSubject func() T, texts []string, options ...harness.Option) {
	t.Helper()
	r := explore(t, newSubject, options...)
	if r.Verdict != harness.Fail || r.Failure.Kind != kind {
		t.Fatalf("want %s", kind)
	}
	for _, text := range append(texts, "trace, with") {
		if !strings.Contains(r.String(), text) {
			t.Errorf("the report lacks %q", text)
		}
	}
}

// passes requires a pass of generated scenarios. Then it lists the small ones, and requires that
// they are exhausted, or if a note is given, that they are not and that the report has it.
func passes[T any](t *testing.T, note string, newSubject func() T, options ...harness.Option) {
	t.Helper()
	if explore(t, newSubject, options...).Verdict != harness.Pass {
		t.Fatal("want a pass")
	}
	limit := harness.Executions(100_000)
	if note != "" {
		limit = harness.Executions(1000)
	}
	r := explore(t, newSubject, append(options, harness.Threads(2), harness.Ops(1), limit)...)
	noted := slices.ContainsFunc(r.Notes, func(n string) bool { return strings.Contains(n, note) })
	if r.Verdict != harness.Pass || r.Exhaustive != (note == "") || noted != (note != "") {
		t.Errorf("want a pass with the note %q", note)
	}
}

func has(texts ...string) []string { return texts }
