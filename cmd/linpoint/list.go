package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/catalog"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
)

var listCommand = command{
	name: "list", summary: "list the subjects, schemes, models and formats", example: "--json",
	define: func(*pflag.FlagSet) runFunc { return list },
}

type subjectLine struct {
	Subject   string `json:"subject"`
	Model     string `json:"model"`
	Annotated bool   `json:"annotated"`
	Expect    string `json:"expect"`
	// Schemes are those that --reclaim takes for it.
	Schemes []string `json:"schemes,omitempty"`
}

var schemeSummaries = map[string]string{
	"gc":        "when Go's collector finds it unreachable",
	"leak":      "never",
	"hazard":    "when no hazard pointer names it",
	"rcu":       "after waiting for every open section to end",
	"epoch":     "two epochs later",
	"qsbr":      "when every thread has been quiescent",
	"eras":      "when no era within its life is announced",
	"immediate": "at once, which is unsafe",
}

func list(_ context.Context, out *console, operands []string) (status, error) {
	if len(operands) > 0 {
		return statusBadInput, fmt.Errorf("list takes no arguments, but was given %q", operands[0])
	}
	var rows [][]string
	for _, s := range catalog.All() {
		line := subjectLine{s.Name(), s.Model().Name(), s.Annotated(), cmp.Or(string(s.Expect()), string(harness.Pass)), nil}
		if slices.Contains(reclaimingNames(), s.Name()) {
			line.Schemes = schemeNames()
		}
		if out.json {
			printJSON(out, line)
		}
		rows = append(rows, []string{line.Subject, line.Model, map[bool]string{true: "yes", false: "no"}[line.Annotated], line.Expect})
	}
	if out.json {
		return statusOK, nil
	}
	out.table([]string{"subject", "model", "annotated", "expect"}, rows)

	rows = nil
	for _, s := range scheme.All() {
		rows = append(rows, []string{s.Name, schemeSummaries[s.Name]})
	}
	out.table([]string{"scheme", "frees a retired node"}, rows)
	out.printf("--reclaim SCHEME is for %s.\n", strings.Join(reclaimingNames(), ", "))

	rows = nil
	for _, m := range models.All() {
		var ops []string
		for _, s := range m.Signatures() {
			ops = append(ops, s.Name)
		}
		rows = append(rows, []string{m.Name(), strings.Join(ops, " ")})
	}
	out.table([]string{"model", "operations"}, rows)

	rows = nil
	for _, f := range codec.Formats() {
		rows = append(rows, []string{string(f), f.Tools()})
	}
	out.table([]string{"format", "from"}, rows)
	return statusOK, nil
}
