package catalog

import (
	"slices"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/blockingstack"
	"github.com/linpoint/linpoint/structures/counted"
	"github.com/linpoint/linpoint/structures/fourslot"
	"github.com/linpoint/linpoint/structures/harrismichael"
	"github.com/linpoint/linpoint/structures/herlihywing"
	"github.com/linpoint/linpoint/structures/lazy"
	"github.com/linpoint/linpoint/structures/msqueue"
	"github.com/linpoint/linpoint/structures/optimistic"
	"github.com/linpoint/linpoint/structures/peterson"
)

func classics() []harness.Subject {
	return slices.Concat(
		optimistic.Subjects(),
		lazy.Subjects(),
		blockingstack.Subjects(),
		peterson.Subjects(),
		fourslot.Subjects(),
		counted.Subjects(),
		msqueue.Subjects(),
		harrismichael.Subjects(),
		herlihywing.Subjects(),
	)
}
