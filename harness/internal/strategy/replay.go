package strategy

import "github.com/linpoint/linpoint/harness/internal/sched"

type replay struct {
	schedule []sched.Event
	coverage Coverage
}

// Replay returns the strategy that follows one schedule, of which only the threads, the
// kinds of step and their alternatives count. Where the execution departs from it, it says so and goes on.
func Replay(schedule []sched.Event) Strategy { return &replay{schedule: schedule} }

func (r *replay) Coverage() Coverage { return r.coverage }

func (r *replay) Choose(c *sched.Choice) int {
	if step := len(c.Log); step < len(r.schedule) {
		return c.Enabled.Prefer(int(r.schedule[step].Thread))
	}
	return c.Enabled.Prefer(c.Running)
}

func (r *replay) Pick(c *sched.Choice, n int) int {
	if step := len(c.Log) - 1; step < len(r.schedule) {
		return min(int(r.schedule[step].Picked), n-1)
	}
	return 0
}

func (r *replay) Next(log []sched.Event) bool {
	r.coverage.Diverged = FirstDifference(r.schedule, log)
	return false
}

// FirstDifference returns the number of the first step at which two schedules differ, or 0.
func FirstDifference(a, b []sched.Event) int {
	for i := range max(len(a), len(b)) {
		if i >= min(len(a), len(b)) || a[i].Thread != b[i].Thread || a[i].Kind != b[i].Kind || a[i].Picked != b[i].Picked {
			return i + 1
		}
	}
	return 0
}
