package main

import (
	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/harness"
)

var exploreCommand = command{
	name: "explore", operands: "SUBJECT...", summary: "test subjects under controlled schedules", example: "mcas/published-point",
	define: func(flags *pflag.FlagSet) runFunc { return newCampaign(flags, harness.Explore).runNamed },
}
