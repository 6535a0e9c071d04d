package catalog

import "github.com/linpoint/linpoint/harness"

func reclaiming() []harness.Subject { return nil }
