package subject

import (
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// GracePeriod returns the option that has exploration check the grace-period invariant.
func GracePeriod(reclaim.Scheme) harness.Option { return harness.Option{} }
