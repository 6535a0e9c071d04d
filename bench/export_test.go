package bench

import "github.com/linpoint/linpoint/harness"

// The tests make many correctness runs, all of the counter, whose faults show early.
func init() { checkExecutions = map[harness.Mode]int{harness.Explore: 150, harness.Stress: 50} }
