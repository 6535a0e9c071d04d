//go:build linpoint_measure

package harness

import (
	"context"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/scenario"
)

// Rig returns a rig for exploring s, and its fixed scenario, for package measure.
func (s Subject) Rig(options ...Option) (*rig.Rig, *scenario.Scenario, error) {
	c, err := s.configure(options)
	if err != nil {
		return nil, nil, err
	}
	r, err := s.newSession(Explore, c)
	if err != nil {
		return nil, nil, err
	}
	return rig.New(r.rigging, true), r.listed[0], nil
}

// FirstFailure returns the number of the first execution that shows the expected failure, or 0.
// It neither looks further nor shrinks.
func (s Subject) FirstFailure(ctx context.Context, mode Mode, options ...Option) (int, error) {
	c, err := s.configure(options)
	if err != nil {
		return 0, err
	}
	r, err := s.newSession(mode, c)
	if err != nil {
		return 0, err
	}
	rigs := r.newRigs()
	defer closeAll(rigs)
	found := func() bool { return Kind(r.failure.Kind()) == c.expect }
	for _, next := range r.plans() {
		r.search(ctx, rigs, func(n int) (rig.Job, bool) {
			r.over = r.over || found()
			return next(n)
		})
	}
	if !found() {
		return 0, r.err
	}
	return r.result.FoundAfter, r.err
}
