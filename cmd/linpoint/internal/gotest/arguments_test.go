package gotest

import (
	"slices"
	"strings"
	"testing"
)

func TestParseTellsPackagesFromFlags(t *testing.T) {
	for given, want := range map[string]string{
		"":                                   "test",
		"-run A ./x ./y -v":                  "test ./x ./y -run=A -v=true",
		"--count=2 -test.short=false .":      "test . -count=2 -short=false",
		"./x -update ./y -run B":             "test ./x -run=B -update ./y",
		"-v . -args -run C ./y":              "test . -v=true -args -run C ./y",
		"-seed 3 . -ldflags -s -leave=x/...": "test . -ldflags=-s",
	} {
		a, err := Parse(strings.Fields(given), "seed", "leave")
		if err != nil {
			t.Fatal(err)
		}
		a.Take("seed")
		a.Take("leave")
		if got := strings.Join(a.line(), " "); got != want {
			t.Errorf("%q gave %q, want %q", given, got, want)
		}
	}
}

// What is passed on means what was given.
func FuzzParse(f *testing.F) {
	f.Add("-run A ./x -update ./y -v -- z")
	f.Fuzz(func(t *testing.T, text string) {
		a, err := Parse(strings.Fields(text))
		if err != nil {
			return
		}
		if again, err := Parse(a.line()[1:]); err != nil || !slices.Equal(again.line(), a.line()) || !slices.Equal(again.Patterns, a.Patterns) {
			t.Errorf("%+v came back as %+v, %v", a, again, err)
		}
	})
}
