package catalog

import "github.com/linpoint/linpoint/harness"

func techniques() []harness.Subject { return nil }
