package harness

import (
	"cmp"
	"slices"
	"time"

	"github.com/linpoint/linpoint/harness/internal/rig"
	"github.com/linpoint/linpoint/harness/internal/trace"
	"github.com/linpoint/linpoint/histories"
)

// A Mode is a way to run scenarios.
type Mode string

// The modes.
const (
	Stress  Mode = "stress"  // on real threads
	Explore Mode = "explore" // under the scheduler
)

// A Verdict is the answer of a run.
type Verdict string

// The verdicts.
const (
	Pass    Verdict = "pass"
	Fail    Verdict = "fail"
	Unknown Verdict = "unknown" // too little was checked to call it a pass
)

// A Kind is a kind of failure.
type Kind string

// The kinds of failure.
const (
	NotLinearisable Kind = "not-linearisable" // no legal order explains a history
	WrongPoint      Kind = "wrong-point"      // the order of the marks does not
	Annotation      Kind = "annotation"       // a step breaks the RGSep proof
	Deadlock        Kind = "deadlock"
	Livelock        Kind = "livelock"
	NotLockFree     Kind = "not-lock-free" // see NonBlocking
	Panic           Kind = "panic"
	DataRace        Kind = "data-race" // only "linpoint test" sees plain accesses

	// The memory judge finds these three; see package memory.
	UseAfterFree Kind = "use-after-free" // ABA is one too
	DoubleFree   Kind = "double-free"
	Leak         Kind = "leak"
	// GracePeriod is a step that breaks a temporal invariant of the annotations, as a free does
	// while the node is still protected.
	GracePeriod Kind = "grace-period"
)

func (k Kind) gravity() int { return rig.Kind(k).Gravity() }

// A Judge is one of the independent checks of an execution.
type Judge string

// The judges.
const (
	HistoryJudge     Judge = "history"
	PointsJudge      Judge = "points"
	AnnotationsJudge Judge = "annotations"
	MemoryJudge      Judge = "memory"
)

// A Result is the outcome of testing one subject in one mode.
type Result struct {
	Subject string
	Mode    Mode
	Verdict Verdict
	// Message says why the verdict is Unknown.
	Message string
	// Failure is set if the verdict is Fail.
	Failure *Failure

	Seed                  uint64
	Elapsed               time.Duration
	Scenarios, Executions int
	// Overlapped counts the executions in which operations ran at the same time.
	Overlapped int
	// FoundAfter is the number of the execution that first showed the failure.
	FoundAfter int

	// Histories counts the different histories of an exploration, scenario by scenario.
	Histories int
	// Exhausted counts the scenarios of which every schedule was covered, and Bounded those
	// of the rest of which every schedule with up to Bound pre-emptions was.
	Exhausted, Bounded, Bound int
	// Exhaustive says that all the scenarios were listed, and all were exhausted.
	Exhaustive bool

	// EmptyShard says that the verdict is Unknown because no scenario fell to the [Shard].
	EmptyShard bool

	// Checked lists the judges that reached any verdict.
	Checked []Tally
	// Coverage has an entry for each action, assertion, region and lock of the annotations.
	Coverage []Coverage
	// Counts has the totals of lin.Count, by name.
	Counts map[string]int
	// Notes say what was not checked.
	Notes []string

	controllable bool // the subject used a drop-in type
	partial      bool // and also something outside the scheduler's control
}

// A Tally counts one judge's verdicts on executions.
type Tally struct {
	Judge        Judge
	Held, Failed int
}

// A Coverage says how often a declaration of the annotations was put to the test. One
// that never was has passed without being checked.
type Coverage struct {
	// Name is "action Push" or "at pop.loaded", and Where is its file and line.
	Name, Where string
	// Times counts the steps that were the action, reached the assertion, released the lock or
	// made the region. For a temporal invariant, it counts the executions in which its since held.
	Times int
	// Disturbed counts the changes that other threads made while the assertion
	// stood, each of which tested its stability.
	Disturbed int
}

// A Failure is an execution that went wrong, after shrinking.
type Failure struct {
	// Kind is that of the first finding.
	Kind Kind
	// Findings has all that was wrong with the execution, the gravest first.
	Findings []Finding
	// History has the operations that were called, named after their methods,
	// with their marks as Lin windows. The main thread is thread 0.
	History *histories.History
	// Scenario is the smallest that was found to fail, as "before; thread ‖ thread; after".
	Scenario string
	// Preemptions counts the times that its schedule switches from a thread that could have gone
	// on. It is -1 if the failure was seen only on real threads.
	Preemptions int
	// Replay is the path of the file in which it was saved, or empty.
	Replay string

	text string
	page trace.Page
}

// A Finding is one thing that was wrong with an execution.
type Finding struct {
	Kind    Kind
	Message string
	// Details are further lines, such as a stack, or the heap before and after.
	Details []string
}

// Gravest returns the result that says most about what is wrong: the gravest
// failure, or else an unknown, or else a pass. Among equals it takes the last.
// There must be at least one.
func Gravest(results ...Result) Result {
	rank := func(r Result) int {
		switch r.Verdict {
		case Fail:
			return 1 + r.Failure.Kind.gravity()
		case Unknown:
			return 1
		}
		return 0
	}
	results = slices.Clone(results)
	slices.Reverse(results)
	return slices.MaxFunc(results, func(a, b Result) int { return cmp.Compare(rank(a), rank(b)) })
}
