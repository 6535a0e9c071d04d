package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
)

// A contender is one checker on one input.
type contender struct {
	name string
	run  func() (measurement, error)
	// rival says that its input is that of the first, so their verdicts must agree.
	rival bool
}

type measurement struct {
	verdict string
	time    time.Duration
	bytes   int64 // peak resident memory, for a whole process
}

const undecided = "undecided"

// measure runs the contenders in turn, several times over, and returns their medians. One
// that is slow runs only once.
func measure(contenders []contender) (medians []measurement, err error) {
	all := make([][]measurement, len(contenders))
	for round := range *repeats {
		for k, c := range contenders {
			if round > 0 && all[k][0].time >= *patience {
				continue
			}
			debug.FreeOSMemory()
			m, err := c.run()
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.name, err)
			}
			if all[k] = append(all[k], m); c.rival && m.verdict != undecided && all[0][0].verdict != undecided && m.verdict != all[0][0].verdict {
				return nil, fmt.Errorf("%s gives %s, and linpoint gives %s", c.name, m.verdict, all[0][0].verdict)
			}
		}
	}
	for _, runs := range all {
		slices.SortFunc(runs, func(a, b measurement) int { return cmp.Compare(a.time, b.time) })
		medians = append(medians, runs[len(runs)/2])
	}
	return medians, nil
}

// timed runs a checker on each of n histories, and sums up their verdicts.
func timed(n int, decide func(i int) (check.Verdict, error)) func() (measurement, error) {
	return func() (measurement, error) {
		counts, start := map[check.Verdict]int{}, time.Now()
		var last check.Verdict
		for i := range n {
			var err error
			if last, err = decide(i); err != nil {
				return measurement{}, err
			}
			counts[last]++
		}
		m := measurement{verdict: string(last), time: time.Since(start)}
		if counts[check.Unknown] > 0 {
			m.verdict = undecided
		} else if n > 1 {
			m.verdict = fmt.Sprintf("%d of %d linearisable", counts[check.Linearisable], n)
		}
		return m, nil
	}
}

// inProcess pits linpoint against Porcupine, on histories that each already has in its own
// form. Linpoint's time includes its witnesses and cores.
func inProcess(name string, all ...*histories.History) ([]contender, error) {
	model, err := models.Named(name)
	ours := timed(len(all), func(i int) (check.Verdict, error) {
		ctx, cancel := context.WithTimeout(context.Background(), *patience)
		defer cancel()
		result, err := check.History(ctx, model, all[i], check.Options{})
		return result.Verdict, err
	})
	return []contender{{name: "linpoint", run: ours}, {"Porcupine", porcupineOn(name, all), true}}, err
}

func fromCorpus(name string) ([]contender, error) {
	if *corpus == "" {
		return nil, nil
	}
	paths, _ := filepath.Glob(filepath.Join(*corpus, name, "*")) // the pattern is well formed
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no %s histories", *corpus, name)
	}
	var all []*histories.History
	var model string
	for _, path := range paths {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		file, err := codec.Read(context.Background(), f, codec.Options{})
		if err = cmp.Or(err, f.Close()); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		all, model = append(all, file.History), file.Model
	}
	return inProcess(model, all...)
}
