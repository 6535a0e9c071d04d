package execution

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Cause is what kept an execution from finishing.
type Cause uint8

// The causes.
const (
	Panic Cause = iota
	Deadlock
	Livelock
	Obstruction
	// Escape is a controlled thread that blocked or spun on something outside
	// the scheduler's control. The subject may well be correct.
	Escape
)

// A Crash says why an execution did not finish.
type Crash struct {
	Cause   Cause
	Message string
	Details []string
}

// panicOn describes the panic in progress on t. A nil value is a Goexit.
func (e *Execution) panicOn(t *sched.Thread, value any) *Crash {
	c := &Crash{Cause: Panic, Message: e.activity(t.ID, t.Op) + " called runtime.Goexit, as t.Fatal does"}
	if value != nil {
		quoted := strconv.Quote(fmt.Sprint(value))
		c.Message = e.activity(t.ID, t.Op) + " panicked: " + strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
	}
	c.Details = subjectLines(goroutine.Frames())
	return c
}

func (e *Execution) activity(thread, op int) string {
	if thread > e.Scenario.Threads() {
		return sched.ThreadName(thread) + ", which the subject started,"
	} else if op == sched.NoOp && e.finishing.Load() {
		return "the invariant"
	} else if op == sched.NoOp && e.Memory.Book().Closing() {
		return "the clean-up after the scenario"
	} else if op == sched.NoOp {
		return "the constructor"
	}
	return fmt.Sprintf("%s on %s", e.Scenario.Calls[op].Op().Call(), sched.ThreadName(thread))
}

// subjectLines returns the innermost frames that are the subject's.
func subjectLines(stack []runtime.Frame) (lines []string) {
	const most = 6
	for _, frame := range sched.SubjectFrames(stack) {
		if len(lines) < most {
			name := frame.Function[strings.LastIndex(frame.Function, "/")+1:]
			lines = append(lines, fmt.Sprintf("%s at %v", name, &sched.Site{File: frame.File, Line: frame.Line}))
		}
	}
	return lines
}

// hang describes the open operations from the stacks of their goroutines. If
// they are all blocked it is a deadlock, and otherwise a livelock.
func (e *Execution) hang(goroutineOf func(thread int) uint64) *Crash {
	dump := goroutine.TakeDump()
	c := &Crash{Cause: Deadlock}
	open := e.Open()
	if len(open) == 0 {
		open = []int{sched.NoOp}
	}
	var names []string
	for _, op := range open {
		thread := 0
		if op != sched.NoOp {
			thread = e.Scenario.ThreadOf(op)
		}
		state, stack := dump.Find(goroutineOf(thread))
		switch state {
		case "running", "runnable", "preempted", "sleep":
			c.Cause, state = Livelock, "still running"
		case "coroutine":
			state = "waiting for its turn"
		default:
			state = "blocked (" + state + ")"
		}
		names = append(names, e.activity(thread, op))
		c.Details = append(c.Details, e.activity(thread, op)+" is "+state)
		for _, line := range subjectLines(stack) {
			c.Details = append(c.Details, "  "+line)
		}
	}
	c.Message = strings.Join(names, " and ") + " did not return"
	return c
}
