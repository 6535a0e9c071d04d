package subject

import (
	_ "embed" // for the invariant
	"fmt"
	"testing/fstest"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
)

//go:embed grace.rgsep
var grace []byte

// GracePeriod returns the option that has exploration check the grace-period invariant: if a
// thread has protected a node ever since it was reachable, the node is still allocated. A free
// that breaks it fails as [harness.GracePeriod], whether or not the node is touched afterwards.
//
// The option does nothing if the scheme has no Protects.
func GracePeriod(s reclaim.Scheme) harness.Option {
	if s.Protects == "" {
		return harness.Option{}
	}
	return harness.Annotations(fstest.MapFS{
		"Protects":    {Data: fmt.Appendf(nil, "%s\nconst SLOTS = %d\n", s.Protects, reclaim.Slots)},
		"grace.rgsep": {Data: grace},
	}, "Protects", "grace.rgsep")
}
