package catalog

import "github.com/linpoint/linpoint/harness"

func classics() []harness.Subject { return nil }
