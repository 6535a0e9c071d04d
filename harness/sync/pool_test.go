package sync_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/models"
)

func TestUnderTheSchedulerAPoolIsAStack(t *testing.T) {
	push := harness.Op1("push", func(p *sync.Pool, v int) models.None {
		p.Put(&v)
		return models.None{}
	})
	pool := harness.NewSubject("pool", func() *sync.Pool { return new(sync.Pool) }, push, harness.Op0("pop", (*sync.Pool).Get), harness.Model(models.Stack()))
	if r, err := pool.Run(t.Context(), harness.Explore, harness.Seed(1), harness.Executions(500)); err != nil || r.Verdict != harness.Pass {
		t.Error(r, err)
	}
}
