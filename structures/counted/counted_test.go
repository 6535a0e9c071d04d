package counted

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
)

func TestANodeComesBackWithAnotherCount(t *testing.T) {
	s := New[int]()
	s.Push(1)
	before := s.top.load()
	s.Pop()
	s.Push(2)
	if after := s.top.load(); after.ptr != before.ptr || s.top.compareAndSwap(before, pointer[int]{}) {
		t.Errorf("the top was %v, and then %v", before, after)
	}
}

func TestARunReportsReuse(t *testing.T) {
	r, err := Subjects()[0].Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(2000))
	if err != nil || r.Verdict != harness.Pass || r.Counts["nodes reused"] == 0 {
		t.Error(r, err)
	}
}
