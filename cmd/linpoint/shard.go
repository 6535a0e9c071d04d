package main

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/cmd/linpoint/internal/results"
)

// A shard is the value of --shard. It is zero if that is not given.
type shard struct{ index, of int }

func (s *shard) String() string {
	if s.of == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.of)
}

func (*shard) Type() string { return "I/N" }

func (s *shard) Set(text string) error {
	const most = 10_000
	index, of, _ := strings.Cut(text, "/")
	s.index, _ = strconv.Atoi(index) // what is no number gives one that is out of range
	s.of, _ = strconv.Atoi(of)
	if s.index < 1 || s.index > s.of || s.of > most {
		return fmt.Errorf("it must be I/N, such as 2/8, with I from 1 to N, and N at most %d", most)
	}
	return nil
}

// distinct returns the inputs in order of name, each once, so that every shard has the same list.
func distinct[T any](inputs []T, name func(T) string) []T {
	inputs = slices.SortedStableFunc(slices.Values(inputs), func(a, b T) int { return strings.Compare(name(a), name(b)) })
	return slices.CompactFunc(inputs, func(a, b T) bool { return name(a) == name(b) })
}

// share returns the inputs that fall to a shard.
func share[T any](s shard, inputs []T) (own []T) {
	for i := s.index - 1; i < len(inputs); i += s.of {
		own = append(own, inputs[i])
	}
	return own
}

// incidental has the flags that have no bearing on verdicts, and so may differ between shards.
var incidental = []string{"shard", "json", "out", "html", "core", "coverage"}

// describeShard returns what a shard's lines say of it, but for their numbers.
func describeShard[T any](s shard, flags *pflag.FlagSet, inputs []T, name func(T) string) *results.Shard {
	hash := sha256.New()
	for _, input := range inputs {
		hash.Write([]byte(name(input) + "\x00"))
	}
	settings := map[string]string{
		"command": flags.Name(), "version": version(),
		"inputs": fmt.Sprintf("%d names with the hash %.4x", len(inputs), hash.Sum(nil)),
	}
	flags.Visit(func(f *pflag.Flag) {
		if !slices.Contains(incidental, f.Name) {
			settings["--"+f.Name] = f.Value.String()
		}
	})
	return &results.Shard{Index: s.index, Of: s.of, Settings: settings}
}
