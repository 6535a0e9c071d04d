package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// verify checks that witness is a linearisation of t, within the lin windows if asked.
// It is what a pass rests on, so it is kept plain, and reads the history for itself.
func verify(model *models.Model, t *table.Table, parts [][]int32, witness []int32, windows bool) error {
	inTime := make(chan error, 1)
	go func() { inTime <- verifyTimes(t, witness, windows) }()
	legal := verifyResults(model, t, parts, witness)
	if err := <-inTime; err != nil {
		return err
	}
	return legal
}

// verifyTimes checks that witness has each operation that it must, once, and that each
// can be given an instant of its own interval, in that order.
func verifyTimes(t *table.Table, witness []int32, windows bool) error {
	rows := t.Rows()
	taken := big.Zeros[bool](len(rows))
	now := int64(math.MinInt64)
	for _, i := range witness {
		if i < 0 || taken[i] {
			return fmt.Errorf("it takes operation %d twice, or one that is not there", i)
		}
		taken[i] = true
		now = max(now, rows[i].Call)
		fits := true
		if claimed := t.Windows(int(i)); windows && len(claimed) > 0 {
			now, fits = earliestIn(claimed, now)
		}
		if !fits || now > rows[i].Return {
			return fmt.Errorf("it takes %v too late", t.Op(int(i)))
		}
	}
	for i := range rows {
		if !taken[i] && (!t.Shape(&rows[i]).Pending || windows && len(t.Windows(i)) > 0) {
			return fmt.Errorf("it leaves out %v", t.Op(i))
		}
	}
	return nil
}

func earliestIn(windows []table.Window, now int64) (at int64, ok bool) {
	at = math.MaxInt64
	for _, w := range windows {
		if w.To >= now {
			at, ok = min(at, max(now, w.From)), true
		}
	}
	return at, ok
}

// verifyResults replays witness, with a state for each partition.
func verifyResults(model *models.Model, t *table.Table, parts [][]int32, witness []int32) error {
	if slices.Contains(witness, none) {
		return nil // verifyTimes reports it
	}
	start := replayerOf(model, t)
	replays := make([]replay, len(parts))
	var partOf []int32
	if len(parts) > 1 {
		partOf = big.Zeros[int32](len(t.Rows()))
	}
	for p, part := range parts {
		replays[p] = start()
		for k := 0; partOf != nil && k < len(part); k++ {
			partOf[part[k]] = int32(p)
		}
	}
	step := replays[0]
	for _, i := range witness {
		if partOf != nil {
			step = replays[partOf[i]]
		}
		if !step(i) {
			return fmt.Errorf("the model does not allow %v where it stands", t.Op(int(i)))
		}
	}
	return nil
}
