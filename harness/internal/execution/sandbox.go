package execution

import (
	"errors"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Sandbox runs rewritten code as its own specification, one call at a time. As in an execution,
// sleeps take no time and the goroutines of an instance end with it. Each instance gets other
// random numbers, so that results which depend on them are seen to vary.
//
// A nil Sandbox just makes the calls.
type Sandbox struct {
	scheduler *sched.Scheduler
	config    func(*sched.Scheduler)
	instances uint64
	panicked  any
}

// NewSandbox returns a sandbox whose schedulers config sets up.
func NewSandbox(config func(*sched.Scheduler)) *Sandbox { return &Sandbox{config: config} }

// Another returns a sandbox like b, for another goroutine.
func (b *Sandbox) Another() *Sandbox {
	if b == nil {
		return nil
	}
	return &Sandbox{config: b.config, instances: b.instances}
}

// Renew prepares for a new instance.
func (b *Sandbox) Renew() {
	if b == nil {
		return
	}
	if b.scheduler == nil {
		b.scheduler = sched.NewScheduler(new(sched.Group))
		b.config(b.scheduler)
		b.scheduler.Sequential, b.scheduler.NonBlocking, b.scheduler.Guard = true, false, b.guard
	}
	b.instances++
	b.scheduler.Reset(0)
	b.scheduler.Setting.Seed = b.instances
}

// Do calls f, and lets the goroutines that the subject has started come to rest. It panics if
// any of them does, or if f cannot return.
func (b *Sandbox) Do(f func()) {
	if b == nil {
		f()
		return
	}
	ending := b.scheduler.Run(0, 0, nil, func(t *sched.Thread) { b.guard(t, f) })
	if ending == sched.Finished && b.scheduler.Busy() {
		ending = b.scheduler.Drain(nil)
	}
	if ending == sched.Finished {
		return
	}
	failure := b.panicked
	if b.Close(); failure == nil {
		failure = errors.New("a call did not return")
	}
	panic(failure)
}

func (b *Sandbox) guard(t *sched.Thread, f func()) {
	returned := false
	defer func() {
		if panicked := recover(); !returned && !t.Closing() && (panicked != nil || !t.Exit()) {
			b.panicked = panicked
			t.Halt()
		}
	}()
	f()
	returned = true
}

// Started returns how many goroutines the instance has started.
func (b *Sandbox) Started() int { return b.scheduler.Started() }

// SetFree lets those goroutines go on as ordinary ones.
func (b *Sandbox) SetFree() { b.scheduler.Abandon() }

// Close ends the sandbox's threads. It can still be used, after Renew.
func (b *Sandbox) Close() {
	if b != nil && b.scheduler != nil {
		b.scheduler.Close()
		b.scheduler, b.panicked = nil, nil
	}
}
