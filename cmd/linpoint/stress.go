package main

import (
	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/harness"
)

var stressCommand = command{
	name: "stress", operands: "SUBJECT...", summary: "test subjects on real threads", example: "treiber --budget 10s",
	define: func(flags *pflag.FlagSet) runFunc { return newCampaign(flags, harness.Stress).runNamed },
}
