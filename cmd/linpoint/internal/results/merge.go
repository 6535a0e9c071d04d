package results

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness"
)

// A Campaign is the results of all its shards.
type Campaign struct {
	Settings map[string]string
	Runs     []Run
	Checks   []Check
	// Gaps say which shards are missing, or were cut short.
	Gaps []string
}

// Merge combines lines. It is an error if they are not all of one campaign, or if any is there twice.
func Merge(lines []Line) (*Campaign, error) {
	if len(lines) == 0 {
		return nil, errors.New("the files have no results")
	}
	type identity struct {
		shard int
		name  string
	}
	first, seen := lines[0], map[identity]string{}
	for _, line := range lines {
		if difference := differ(first, line); difference != "" {
			return nil, fmt.Errorf("%s is from different settings than %s: %s", line.Where, first.Where, difference)
		}
		id := identity{line.Shard.Index, line.name()}
		if where, repeated := seen[id]; repeated {
			return nil, fmt.Errorf("shard %d/%d is repeated: its result for %q is at %s and at %s", id.shard, line.Shard.Of, id.name, where, line.Where)
		}
		seen[id] = line.Where
	}

	lines = slices.Clone(lines)
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	c := &Campaign{Settings: first.Shard.Settings, Gaps: gaps(lines)}
	var names []string
	parts := map[string][]Run{}
	for _, line := range lines {
		if line.Check != nil {
			c.Checks = append(c.Checks, *line.Check)
			c.Checks[len(c.Checks)-1].Shard = nil
			continue
		}
		if parts[line.name()] == nil {
			names = append(names, line.name())
		}
		parts[line.name()] = append(parts[line.name()], *line.Run)
	}
	for _, name := range names {
		c.Runs = append(c.Runs, combine(parts[name], first.Shard))
	}
	slices.SortFunc(c.Checks, func(a, b Check) int { return strings.Compare(a.File, b.File) })
	return c, nil
}

func (l Line) name() string {
	if l.Check != nil {
		return l.Check.File
	}
	return l.Run.Name() + ", " + string(l.Run.Mode)
}

// differ says how the settings of two lines differ, or returns "".
func differ(a, b Line) string {
	if (a.Check == nil) != (b.Check == nil) {
		return "one is the check of a history, and the other the run of a subject"
	} else if a.Shard.Of != b.Shard.Of {
		return fmt.Sprintf("it is one of %d shards, and not of %d", b.Shard.Of, a.Shard.Of)
	}
	all := slices.AppendSeq(slices.Collect(maps.Keys(a.Shard.Settings)), maps.Keys(b.Shard.Settings))
	slices.Sort(all)
	var differences []string
	for _, name := range slices.Compact(all) {
		if own, other := b.Shard.Settings[name], a.Shard.Settings[name]; own != other {
			differences = append(differences, fmt.Sprintf("%s is %s, and not %s", name, cmp.Or(own, "the default"), cmp.Or(other, "the default")))
		}
	}
	return strings.Join(differences, "; ")
}

func gaps(lines []Line) (gaps []string) {
	found, wanted := map[int]int{}, map[int]int{}
	for _, line := range lines {
		found[line.Shard.Index]++
		wanted[line.Shard.Index] = line.Shard.Lines
	}
	whole := lines[0].Shard
	busy := min(whole.Of, cmp.Or(whole.Inputs, whole.Of)) // the rest had nothing to print
	for i := 1; i <= busy; i++ {
		switch from := i; {
		case found[i] == 0:
			for i < busy && found[i+1] == 0 {
				i++
			}
			if from == i {
				gaps = append(gaps, fmt.Sprintf("shard %d/%d is missing", i, whole.Of))
			} else {
				gaps = append(gaps, fmt.Sprintf("shards %d/%d to %d/%d are missing", from, whole.Of, i, whole.Of))
			}
		case found[i] < wanted[i]:
			gaps = append(gaps, fmt.Sprintf("shard %d/%d is missing %d of its %d results", i, whole.Of, wanted[i]-found[i], wanted[i]))
		}
	}
	return gaps
}

// combine returns the result of one subject in one mode, from those of the shards that have it.
func combine(parts []Run, whole Shard) Run {
	absent := 0
	if whole.Inputs == 0 {
		absent = whole.Of - len(parts)
	}
	if busy := slices.DeleteFunc(slices.Clone(parts), func(r Run) bool { return r.EmptyShard }); len(busy) > 0 {
		parts = busy
	}
	gravest := Gravest(parts)
	sum := Run{
		Subject: gravest.Subject, Reclaim: gravest.Reclaim, Mode: gravest.Mode, Verdict: gravest.Verdict, Seed: gravest.Seed, Expect: gravest.Expect,
		Scenario: gravest.Scenario, Preemptions: gravest.Preemptions, FoundAfter: gravest.FoundAfter, Replay: gravest.Replay,
		Kind: gravest.Kind, Kinds: gravest.Kinds, Ops: gravest.Ops, Message: gravest.Message, Report: gravest.Report,
		Checked: []harness.Judge{}, Held: map[harness.Judge]int{}, Failed: map[harness.Judge]int{}, Counts: map[string]int{},
		Exhaustive: absent == 0, Stamp: Stamp{Version: Version},
	}
	for _, part := range parts {
		sum.add(part)
	}
	if sum.Verdict == harness.Fail {
		sum.Coverage = nil
	} else if absent > 0 {
		sum.Verdict, sum.Message = harness.Unknown, fmt.Sprintf("its result is missing from %d of %d shards", absent, whole.Of)
	} else if s := gravest.Shard; sum.Verdict == harness.Unknown && s != nil && s.Of > 1 {
		sum.Message = fmt.Sprintf("in shard %d/%d, %s", s.Index, s.Of, sum.Message)
	}
	// What one shard left unexercised, another may have met.
	for _, c := range sum.Coverage {
		if c.Times == 0 {
			sum.Unexercised = append(sum.Unexercised, c.Name)
		} else {
			sum.Notes = slices.DeleteFunc(sum.Notes, func(note string) bool { return strings.HasPrefix(note, c.Name+" ("+c.Where+")") })
		}
	}
	return sum
}

func (r *Run) add(part Run) {
	r.Executions += part.Executions
	r.Seconds += part.Seconds
	r.Scenarios += part.Scenarios
	r.Overlapped += part.Overlapped
	r.Histories += part.Histories
	r.Exhausted += part.Exhausted
	if part.Bounded > 0 && (r.Bounded == 0 || part.Bound < r.Bound) {
		r.Bound = part.Bound
	}
	r.Bounded += part.Bounded
	r.Exhaustive = r.Exhaustive && part.Exhaustive
	r.Checked, r.Notes = union(r.Checked, part.Checked), union(r.Notes, part.Notes)
	addAll(r.Held, part.Held)
	addAll(r.Failed, part.Failed)
	addAll(r.Counts, part.Counts)
	for i, c := range part.Coverage {
		if i == len(r.Coverage) {
			r.Coverage = append(r.Coverage, Coverage{Name: c.Name, Where: c.Where})
		}
		r.Coverage[i].Times += c.Times
		r.Coverage[i].Disturbed += c.Disturbed
	}
}

func union[T comparable](known, more []T) []T {
	return append(known, slices.DeleteFunc(slices.Clone(more), func(item T) bool { return slices.Contains(known, item) })...)
}

func addAll[K comparable](sums, more map[K]int) {
	for key, n := range more {
		sums[key] += n
	}
}
