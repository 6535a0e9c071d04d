package peterson

import (
	"embed"
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/internal/family"
)

//go:embed *.rgsep
var proofs embed.FS

// Subjects returns the lock and its seeded faults, ready to be tested. The lock is for
// two threads that unlock what they lock, so its scenarios are fixed.
func Subjects() []harness.Subject {
	f := family.New("peterson", models.Mutex(), proofs, "peterson.rgsep",
		harness.Scenarios(rounds(1, 1), rounds(2, 1), rounds(1, 2), rounds(2, 2)),
		harness.Alias("Lock0", "acquire"), harness.Alias("Unlock0", "release"), harness.OneThread("Lock0", "Unlock0"),
		harness.Alias("Lock1", "acquire"), harness.Alias("Unlock1", "release"), harness.OneThread("Lock1", "Unlock1"),
		harness.Blocking("Lock0", "Unlock0", "Lock1", "Unlock1"))
	once := f.With(harness.Scenarios(rounds(1, 1)))
	return []harness.Subject{
		family.Correct[counter](f.With(harness.Invariant((*counter).check))),
		family.Fault[yieldsFirst](once.With(harness.Invariant((*yieldsFirst).check)), "yields-first", harness.NotLinearisable),
		family.Fault[looksFirst](once.With(harness.Invariant((*looksFirst).check)), "looks-first", harness.NotLinearisable),
		family.Fault[keepsValue](once.With(harness.Invariant((*keepsValue).check)), "keeps-value", harness.Annotation),
	}
}

// rounds returns the scenario in which each side locks and unlocks so many times.
func rounds(side0, side1 int) harness.Scenario {
	return harness.Scenario{Threads: [][]harness.Call{
		slices.Repeat([]harness.Call{harness.Do("Lock0"), harness.Do("Unlock0")}, side0),
		slices.Repeat([]harness.Call{harness.Do("Lock1"), harness.Do("Unlock1")}, side1),
	}}
}

// A counter gives each side methods of its own. The value counts the threads that are
// between Lock and Unlock, with plain writes that only its owner may make.
type counter struct{ Mutex[int] }

func (c *counter) Lock0() { c.arrive(0) }
func (c *counter) Lock1() { c.arrive(1) }

func (c *counter) Unlock0() { c.leave(0) }
func (c *counter) Unlock1() { c.leave(1) }

// arrive keeps its frame so that both sides wait at what the scheduler takes for one
// loop. It tells loops apart by their callers, and gives each a long probe.
//
//go:noinline
func (c *counter) arrive(me int) { *c.Lock(me)++ }

func (c *counter) leave(me int) {
	c.value--
	c.Unlock(me)
}

// check looks for an update of the value that was lost.
func (c *counter) check() error {
	holders := 0
	for i := range c.sides {
		if c.sides[i].holds {
			holders++
		}
	}
	if c.value != holders {
		return fmt.Errorf("the value counts %d holders, and there are %d", c.value, holders)
	}
	return nil
}
