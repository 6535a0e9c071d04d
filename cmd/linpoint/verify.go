package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/catalog"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
)

var verifyCommand = command{
	name: "verify", operands: "[SUBJECT...]", example: "--faults",
	summary: "stress, then explore; with no subject, every correct one",
	define: func(flags *pflag.FlagSet) runFunc {
		c := newCampaign(flags, harness.Stress, harness.Explore)
		flags.BoolVar(&c.faults, "faults", false, "run the seeded faults instead, and succeed only if each is caught as list says")
		return func(ctx context.Context, out *console, names []string) (status, error) {
			if flags.Changed("reclaim") && c.faults {
				return statusBadInput, errors.New("each seeded fault has its own scheme, so --faults cannot go with --reclaim")
			}
			if flags.Changed("reclaim") && len(names) == 0 {
				names = reclaimingNames()
			}
			subjects, err := c.named(names)
			if len(names) == 0 {
				subjects = slices.DeleteFunc(catalog.All(), func(s harness.Subject) bool { return (s.Expect() != "") != c.faults })
			} else if c.faults && err == nil {
				subjects, err = faultsOf(subjects)
			}
			if err != nil {
				return statusBadInput, err
			}
			return c.run(ctx, out, subjects)
		}
	},
}

// reclaimingNames returns the structures that have a reclaiming form.
func reclaimingNames() (names []string) {
	for _, s := range lockfree.Structures() {
		names = append(names, s.Name())
	}
	return names
}

// faultsOf replaces each correct subject by its seeded faults.
func faultsOf(subjects []harness.Subject) (faults []harness.Subject, err error) {
	for _, s := range subjects {
		for _, fault := range catalog.All() {
			taken := slices.ContainsFunc(faults, func(f harness.Subject) bool { return f.Name() == fault.Name() })
			if !taken && fault.Expect() != "" && (fault.Name() == s.Name() || strings.HasPrefix(fault.Name(), s.Name()+"/")) {
				faults = append(faults, fault)
			}
		}
	}
	if len(faults) == 0 {
		err = errors.New("those subjects have no seeded faults")
	}
	return faults, err
}
