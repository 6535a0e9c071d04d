package strategy_test

import (
	"slices"
	"testing"

	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
)

// A loop's first probe is longer than the rest, and the clock may cut any of them short.
func TestTheLengthOfAProbeChangesNoSchedule(t *testing.T) {
	for reads := 1; reads <= 7; reads++ {
		s := sched.NewScheduler(new(sched.Group))
		var logs [2][]sched.Event
		for i := range logs {
			words := make([]atomic.Int64, reads)
			s.Reset(2)
			s.Run(1, 2, strategy.Replay(nil), func(t *sched.Thread) {
				for sum := int64(0); t.ID == 1 && sum == 0; {
					for k := range words {
						sum += words[k].Load()
					}
				}
				words[reads-1].Store(1)
			})
			logs[i] = slices.Clone(s.Log)
		}
		if s.Close(); strategy.FirstDifference(logs[0], logs[1]) > 0 {
			t.Errorf("a loop of %d reads took %d steps, and then %d", reads, len(logs[0]), len(logs[1]))
		}
	}
}
