//go:build linpoint_rewritten

package harness

import _ "github.com/linpoint/linpoint/harness/hooks" // so that "go mod vendor" takes it

// rewritten says that "linpoint test" has built this program, whose code calls package hooks.
const rewritten = true
