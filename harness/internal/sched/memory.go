package sched

import "strings"

// PoolPath is the package through which structures reach their nodes. Its lines, like those of
// the drop-in packages, would only hide the subject's own.
var PoolPath = strings.TrimSuffix(harnessPath, "harness/") + "structures/reclaim"

// ObservedStep returns the instant of t's step, if an Observer is following it. T may be nil.
func (t *Thread) ObservedStep() (instant int64, observed bool) {
	if t == nil || t.scheduler == nil || t.free.Load() || t.scheduler.Observer == nil {
		return 0, false
	}
	return t.scheduler.step.Instant, true
}
