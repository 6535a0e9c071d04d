package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/catalog"
)

var listCommand = command{
	name: "list", summary: "list the subjects, models and formats", example: "--json",
	define: func(*pflag.FlagSet) runFunc { return list },
}

type subjectLine struct {
	Subject   string `json:"subject"`
	Model     string `json:"model"`
	Annotated bool   `json:"annotated"`
	Expect    string `json:"expect"`
}

func list(_ context.Context, out *console, operands []string) (status, error) {
	if len(operands) > 0 {
		return statusBadInput, fmt.Errorf("list takes no arguments, but was given %q", operands[0])
	}
	var rows [][]string
	for _, s := range catalog.All() {
		line := subjectLine{s.Name(), s.Model().Name(), s.Annotated(), cmp.Or(string(s.Expect()), string(harness.Pass))}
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
