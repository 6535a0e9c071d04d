package main

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
)

// TestFlagsAndFieldsAreKept compares them with those that have been promised. To promise more, add
// the lines that it prints.
func TestFlagsAndFieldsAreKept(t *testing.T) {
	var present []string
	for _, c := range commands {
		flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
		c.define(flags)
		present = append(present, c.name)
		flags.VisitAll(func(f *pflag.Flag) { present = append(present, c.name+" --"+f.Name+" "+f.Value.Type()) })
	}
	for _, line := range []any{results.Run{}, results.Check{}, results.Shard{}, results.Coverage{}, subjectLine{}} {
		for _, field := range reflect.VisibleFields(reflect.TypeOf(line)) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
				present = append(present, "json "+reflect.TypeOf(line).Name()+"."+name+" "+field.Type.Kind().String())
			}
		}
	}
	const path = "testdata/promised.list"
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.Split(strings.TrimSpace(string(text)), "\n")
	lacking := func(all, some []string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(all), func(line string) bool { return slices.Contains(some, line) }), "\n")
	}
	if gone := lacking(promised, present); gone != "" {
		t.Errorf("these were promised, and are gone or changed:\n%s", gone)
	}
	if added := lacking(present, promised); added != "" {
		t.Errorf("these are not in %s:\n%s", path, added)
	}
}

func TestEachCommandHasAnExample(t *testing.T) {
	for _, c := range commands {
		var help strings.Builder
		if s := run(t.Context(), &console{stdout: &help, stderr: &help}, []string{"help", c.name}); s != statusOK ||
			c.example == "" || !strings.Contains(help.String(), "Example:\n  linpoint "+c.name+" "+c.example) {
			t.Errorf("%s: status %d\n%s", c.name, s, &help)
		}
	}
}
