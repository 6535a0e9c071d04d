package rig

import (
	"fmt"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/race"
	"github.com/linpoint/linpoint/harness/internal/sched"
)

// raceFinding describes the first race, and lists a few more.
func raceFinding(races []race.Race) Finding {
	const most = 4
	f := Finding{Kind: DataRace, Message: "nothing orders " + describeRace(races[0])}
	for _, r := range races[1:min(len(races), most)] {
		f.Details = append(f.Details, "nor "+describeRace(r))
	}
	return f
}

func describeRace(r race.Race) string {
	return describeAccess(r.Earlier) + " and " + describeAccess(r.Later)
}

func describeAccess(a race.Access) string {
	verb := "read"
	if a.Write {
		verb = "write"
	}
	place, expression, _ := strings.Cut(a.Site, " ")
	if a.Atomic {
		return fmt.Sprintf("the atomic %s at %s on %s", verb, a.Site, sched.ThreadName(int(a.Thread)))
	}
	return fmt.Sprintf("the %s of %s at %s on %s", verb, expression, place, sched.ThreadName(int(a.Thread)))
}
