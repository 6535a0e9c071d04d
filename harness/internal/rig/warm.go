package rig

import (
	"sync"
	"time"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/scenario"
)

// WarmUp makes the calls of each scenario in order, on two instances, and judges nothing.
//
// The goroutines that an execution starts end with it. That would be wrong for one that a package
// starts on first use, to serve all instances. Such a one shows itself by not being started for
// the second instance, and is then set free.
func (c Config) WarmUp(scenarios []*scenario.Scenario) {
	const limit = 250 * time.Millisecond
	c.Patience, c.Timeout, c.Annotations, c.Endless = limit/10, limit, nil, new(sync.Map)
	done, deadline := make(chan struct{}), time.Now().Add(limit)
	go func() {
		defer close(done)
		for i := 0; i < len(scenarios) && time.Now().Before(deadline); i++ {
			first, second := execution.NewSandbox(c.configure), execution.NewSandbox(c.configure)
			if started := c.rehearse(first, scenarios[i]); started > 0 && c.rehearse(second, scenarios[i]) < started {
				first.SetFree()
			}
			first.Close()
			second.Close()
		}
	}()
	select {
	case <-done:
	case <-time.After(4 * limit): // the executions will say what it is stuck on
	}
}

// rehearse returns how many goroutines the subject started, or 0 if it failed.
func (c Config) rehearse(sandbox *execution.Sandbox, s *scenario.Scenario) int {
	defer func() { _ = recover() }()
	sandbox.Renew()
	sandbox.Do(func() {
		instance := s.Instance(c.New())
		for i := range s.Calls {
			s.Calls[i].Invoke(instance)
		}
	})
	return sandbox.Started()
}
