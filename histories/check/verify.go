package check

import (
	"fmt"
	"math"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// verify checks that witness is a linearisation of h, within the lin windows if
// asked. It is what a pass rests on, so it is kept plain, and reads the history
// and the model for itself.
func verify(model *models.Model, h *histories.History, parts [][]int, witness []int, windows bool) error {
	states := make([]models.State, len(parts))
	partOf := make([]int, h.Len())
	for p, part := range parts {
		states[p] = model.Init()
		for _, i := range part {
			partOf[i] = p
		}
	}

	taken := make([]bool, h.Len())
	now := int64(math.MinInt64)
	for _, i := range witness {
		op := h.At(i)
		if taken[i] {
			return fmt.Errorf("it takes %v twice", op.Op)
		}
		taken[i] = true

		var inTime bool
		if now, inTime = earliest(op, now, windows); !inTime {
			return fmt.Errorf("it takes %v too late", op.Op)
		}

		step, err := model.Bind(op.Op)
		if err != nil {
			return err
		}
		var legal bool
		if states[partOf[i]], _, legal = step.Apply(states[partOf[i]]); !legal {
			return fmt.Errorf("the model does not allow %v where it stands", op.Op)
		}
	}

	for i := range taken {
		if taken[i] {
			continue
		}
		if op := h.At(i); !op.Pending || windows && len(op.Lin) > 0 {
			return fmt.Errorf("it leaves out %v", op.Op)
		}
	}
	return nil
}

// earliest returns the first instant, from now on, at which op can take effect.
func earliest(op histories.Operation, now int64, windows bool) (at int64, ok bool) {
	now = max(now, op.Call)
	if !windows || len(op.Lin) == 0 {
		return now, now <= op.Return
	}
	at = math.MaxInt64
	for _, w := range op.Lin {
		if t := max(now, w.From); t <= min(w.To, op.Return) {
			at, ok = min(at, t), true
		}
	}
	return at, ok
}
