package rig

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/judge"
	"github.com/linpoint/linpoint/harness/internal/race"
	"github.com/linpoint/linpoint/harness/internal/rgsep"
	"github.com/linpoint/linpoint/harness/internal/scenario"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/harness/internal/strategy"
	"github.com/linpoint/linpoint/harness/internal/trace"
	"github.com/linpoint/linpoint/histories"
)

// A Kind is a kind of failure. Package harness says what each means.
type Kind string

// The kinds.
const (
	NotLinearisable Kind = "not-linearisable"
	WrongPoint      Kind = "wrong-point"
	Annotation      Kind = "annotation"
	Deadlock        Kind = "deadlock"
	Livelock        Kind = "livelock"
	NotLockFree     Kind = "not-lock-free"
	Panic           Kind = "panic"
	DataRace        Kind = "data-race"

	UseAfterFree Kind = "use-after-free"
	DoubleFree   Kind = "double-free"
	Leak         Kind = "leak"
	GracePeriod  Kind = "grace-period"
)

// Kinds lists them all.
var Kinds = []Kind{NotLinearisable, WrongPoint, Annotation, Deadlock, Livelock, NotLockFree, Panic, DataRace, UseAfterFree, DoubleFree, Leak, GracePeriod}

// Gravity ranks a fault in the code above one in its marks, and that above one in its proof,
// since each can cause the next. A data race ranks just below the harm that it may do. It is 0 for
// no kind.
func (k Kind) Gravity() int {
	if i := slices.Index([]Kind{"", Annotation, WrongPoint, DataRace, NotLinearisable}, k); i >= 0 {
		return i
	}
	return NotLinearisable.Gravity() + 1
}

// InCode reports whether a failure shows the code itself going wrong.
func (k Kind) InCode() bool { return k.Gravity() >= NotLinearisable.Gravity() }

// A Finding is one thing that was wrong with an execution.
type Finding struct {
	Kind    Kind
	Message string
	Details []string
}

// A Failure is an execution that went wrong.
type Failure struct {
	// Findings has the gravest first.
	Findings []Finding
	Scenario *scenario.Scenario
	// Ops has the operations that were called, by their index in the scenario, and Culprit
	// is the one that the first finding is about, or -1.
	Ops     map[int]histories.Operation
	Culprit int

	// Schedule repeats it, if it is Repeatable, with or without the annotations as it says.
	Schedule              []sched.Event
	Repeatable, Annotated bool
	Setting               sched.Setting
	Races                 []race.Race
	// Hung says that it took the watcher to end it.
	Hung bool

	Trace []trace.Row
	// Before and After are the heap at a step that broke the annotations.
	Before, After []trace.Cell
}

// Kind returns the kind of the first finding, or "" for nil.
func (f *Failure) Kind() Kind {
	if f == nil {
		return ""
	}
	return f.Findings[0].Kind
}

// The judges, as indexes of Report.Tallies.
const (
	OnHistory = iota
	OnPoints
	OnAnnotations
	OnMemory
	judges
)

// Tallies has a Tally for each judge.
type Tallies [judges]Tally

// A Tally counts one judge's verdicts.
type Tally struct{ Held, Failed int }

// A Report is what came of a job.
type Report struct {
	// Distinct counts the different histories.
	Executions, Overlapped, Distinct int
	Tallies                          Tallies
	// Schedules says what the stages covered, and Cut that the job was broken off.
	Schedules strategy.Coverage
	Cut       bool
	// Pruned says that the scheduler kept some schedules from the strategies.
	Pruned bool
	// Caveats are those of the scheduler, and Races the first that an execution had of each.
	Caveats  []string
	Races    []race.Race
	Coverage []rgsep.Count
	Counts   map[string]int // of lin.Count

	// Standard describes a field of an allocator whose steps the scheduler sees only in rewritten code.
	Standard string

	// Failure is the gravest. Undecided says why some execution got no verdict.
	Failure   *Failure
	FailedAt  int // the number of its execution
	Undecided string
	Err       error
	// Abandoned says that threads were left behind, so that more jobs would only leave more.
	Abandoned bool
	// Log is the schedule of the last execution. It is valid until the next job.
	Log []sched.Event

	// Accessed says that the subject has used a drop-in type. Foreign is a package whose marks
	// were ignored, and Unseen a write that the annotations could not see.
	Accessed bool
	Foreign  string
	Unseen   *sched.Site

	// suspect is a sequence on which the subject failed as its own specification.
	suspect *judge.Sequence
}

// cover takes in what a stage covered. Only one that every judge followed can be exhaustive.
func (r *Report) cover(c strategy.Coverage, pruned, judgedByAll bool) {
	if r.Pruned = r.Pruned || pruned; c.Diverged > 0 {
		r.Schedules.Diverged = c.Diverged
	} else if !pruned && len(r.Caveats) == 0 {
		r.Schedules.Bounds = max(r.Schedules.Bounds, c.Bounds)
		r.Schedules.Exhausted = r.Schedules.Exhausted || c.Exhausted && judgedByAll
	}
}

// Union appends to known those of more that it lacks.
func Union[T comparable](known, more []T) []T {
	for _, item := range more {
		if !slices.Contains(known, item) {
			known = append(known, item)
		}
	}
	return known
}
