package catalog_test

import (
	"strings"
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/treiber"
)

// A pool is built from a structure that has marks of its own.
type pool struct{ free, spare treiber.Stack[int] }

func (p *pool) Push(v int) {
	p.spare.Push(v)
	p.free.Push(v)
}

func (p *pool) Pop() (int, bool) { return p.free.Pop() }

func TestMarksOfOtherPackagesCountOnlyWhenAsked(t *testing.T) {
	s := harness.NewSubject("", func() *pool { return new(pool) }, harness.Seed(1), harness.Executions(1500))
	r, err := s.Run(t.Context(), harness.Explore, harness.Model(models.Stack()))
	if err != nil || r.Verdict != harness.Pass || len(r.Checked) != 1 || r.Checked[0].Judge != harness.HistoryJudge ||
		!strings.Contains(r.String(), "structures/treiber were not checked") {
		t.Errorf("want a pass by the history judge alone, with a note; got %v, %v", r, err)
	}
	r, err = s.Run(t.Context(), harness.Explore, harness.Marks[treiber.Stack[int]]())
	if err != nil || r.Verdict != harness.Fail || r.Failure.Kind != harness.WrongPoint || !strings.Contains(r.String(), "has 2 points") {
		t.Errorf("want two points, got %v, %v", r, err)
	}
}
