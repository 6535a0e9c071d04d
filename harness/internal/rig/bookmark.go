package rig

import (
	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/strategy"
)

// A Bookmark lets a job go on from where the last stage of an earlier one stopped. The jobs must
// be of one scenario and one setting, and be done one after another, on any rigs.
type Bookmark struct {
	strategy strategy.Strategy
	// The histories that have been seen are known by their judge's numbers.
	judge    *judge.Judge
	outcomes map[uint64]struct{}
}

// Strategy returns the strategy to go on with, or nil if the next job must start afresh.
func (b *Bookmark) Strategy() strategy.Strategy {
	if b == nil {
		return nil
	}
	return b.strategy
}

// open takes up the histories of the last job, and leaves b empty.
func (b *Bookmark) open(s *shift) {
	if b.Strategy() != nil {
		s.judge, s.outcomes = b.judge, b.outcomes
		*b = Bookmark{}
	}
}

// leave is for a last stage that has more schedules. A later job will know nothing of what this
// one could not cover or judge, so there must be nothing of the kind.
func (b *Bookmark) leave(s *shift) {
	// The setting of rewritten code changes from job to job, and its judge uses the rig's sandbox.
	if b == nil || s.over || s.config.Rewritten {
		return
	}
	refined := s.config.Abstraction == nil || s.allowed != nil
	if r := &s.report; refined && !r.Pruned && len(r.Caveats) == 0 && r.Failure == nil {
		*b = Bookmark{s.stage.Strategy, s.judge, s.outcomes}
	}
}
