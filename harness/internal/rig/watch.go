package rig

import (
	"time"

	"github.com/linpoint/linpoint/harness/internal/judge"
)

// watch returns when the shift is over, and reports whether it had to be abandoned. It counts
// ticks rather than reading the clock, so that a machine that is suspended or starved does not
// look like a hang.
func (s *shift) watch(done <-chan struct{}) (abandoned bool) {
	const tick = 25 * time.Millisecond
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	type pulse struct {
		executions int
		progress   int64
		phase      phase
		suspect    *judge.Sequence
		crashed    bool
	}
	var last pulse
	for stalled := time.Duration(0); !abandoned; {
		select {
		case <-done:
			return false
		case <-ticker.C:
		}
		if s.mu.Lock(); !s.over {
			now := pulse{s.report.Executions, s.current.Progress(), s.phase, s.judge.Suspect(), s.current.Crash() != nil}
			if stalled += tick; now != last {
				last, stalled = now, 0
			}
			abandoned = s.giveUp(stalled)
		}
		s.mu.Unlock()
	}
	return true
}

// giveUp ends the shift if it has stood still for too long.
func (s *shift) giveUp(stalled time.Duration) bool {
	const grace = 200 * time.Millisecond // after a panic, for threads that wait on what it held
	// The scheduler gets the time to see a deadlock for itself.
	timeout := s.config.Timeout
	if s.stage.Strategy != nil && s.config.Patience > 0 {
		timeout += timeout/4 + grace
	}
	switch e := s.current; {
	case s.phase == running && (stalled >= timeout || e.Crash() != nil && stalled >= grace):
		e.CutShort(s.runner.Stalled(e))
		v := s.newReview() // the shift's goroutine is not judging, and never will
		v.abandoned = true
		v.consult()
		s.accept(v)
	case s.phase == judging && (stalled >= 3*timeout || s.judge.Suspect() != nil && stalled >= timeout):
		s.runner.Close()
		s.report.Undecided, s.report.suspect = "the specification did not return from a step", s.judge.Suspect()
	default:
		return false
	}
	s.over, s.report.Abandoned = true, true
	return true
}
