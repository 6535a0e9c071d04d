// Checkers measures linpoint's history checker beside others, in one run, and prints a
// table. "make bench-checkers" runs it, and docs/performance.md has its figures.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"strings"
	"time"

	"github.com/linpoint/linpoint/bench/internal/simulate"
)

var (
	linpoint = flag.String("linpoint", "linpoint", "the linpoint command")
	linp     = flag.String("linp", "", "a command that checks a file in LinP's format and prints 1 or 0, with any flags")
	fptlin   = flag.String("fptlin", "", "the same for fptlin's format")
	corpus   = flag.String("corpus", "", "a folder with Porcupine's etcd and kv histories in folders of those names")
	only     = flag.String("run", "", "measure only the rows that match this regular expression")
	repeats  = flag.Int("repeats", 5, "how many times to measure each; the median is shown")
	patience = flag.Duration("timeout", 6*time.Second, "how long Porcupine may take; outside checkers get ten times that")
	keep     = flag.String("keep", "", "write the history files to this folder, and keep them")
	seed     = flag.Uint64("seed", 1, "the seed of the histories")
)

type workload = simulate.Workload

type named struct {
	name string
	workload
}

// A row is some checkers to be measured on the same work. The first is linpoint's.
type row struct {
	name string
	make func(folder string) ([]contender, error)
}

func rows() (all []row) {
	for _, model := range []string{"stack", "queue", "priority-queue"} {
		w := workload{Model: model, Ops: 1e6, Threads: 32}
		all = append(all, row{model + ", 10^6, 32 threads", func(folder string) ([]contender, error) { return processes(folder, w) }})
	}
	all = append(all, row{"stack, 1,000, 4 threads, 3 values; whole process", func(folder string) ([]contender, error) {
		return againstFptlin(folder, workload{Model: "stack", Ops: 1000, Threads: 4, Values: 3})
	}})
	for _, c := range []named{
		{"queue, 1,000, 4 threads", workload{Model: "queue", Ops: 1000, Threads: 4}},
		{"queue, 1,000, 4 threads, 3 values", workload{Model: "queue", Ops: 1000, Threads: 4, Values: 3}},
		{"stack, 1,000, 4 threads, 3 values", workload{Model: "stack", Ops: 1000, Threads: 4, Values: 3}},
		{"set, 200,000, 16 threads, 16 keys", workload{Model: "set", Ops: 200_000, Threads: 16, Values: 16}},
		{"CAS register, 20,000, 10 threads", workload{Model: "register", Ops: 20_000, Threads: 10, Values: 5}},
		{"CAS register, 100,000, 10 threads", workload{Model: "register", Ops: 100_000, Threads: 10, Values: 5}},
		{"CAS register, 5,000, 20 threads", workload{Model: "register", Ops: 5000, Threads: 20, Values: 5}},
		{"CAS register, 5,000, 12 threads, wrong results", workload{Model: "register", Ops: 5000, Threads: 12, Values: 5, Wrong: 25}},
		{"CAS register, 2,000, 5 threads, 2% crashed, wrong results", workload{Model: "register", Ops: 2000, Threads: 5, Values: 5, Crashed: 0.02, Wrong: 100}},
		{"queue, 100,000, 8 threads, 0.1% crashed", workload{Model: "queue", Ops: 100_000, Threads: 8, Crashed: 0.001}},
		{"stack, 10,000, 8 threads, 0.1% crashed", workload{Model: "stack", Ops: 10_000, Threads: 8, Crashed: 0.001}},
	} {
		all = append(all, row{c.name, func(string) ([]contender, error) {
			c.Seed = *seed
			return inProcess(c.Model, simulate.History(c.Generate()))
		}})
	}
	for _, c := range []named{
		{"CAS register, 10^6, 10 threads", workload{Model: "register", Ops: 1e6, Threads: 10, Values: 5}},
		{"register, 10^6, 10 threads, distinct writes", workload{Model: "register", Ops: 1e6, Threads: 10}},
		{"set, 10^6, 16 threads, 16 keys", workload{Model: "set", Ops: 1e6, Threads: 16, Values: 16}},
	} {
		all = append(all, row{c.name, func(folder string) ([]contender, error) { return passAndFail(folder, c.workload) }})
	}
	for _, model := range []string{"stack", "set"} {
		all = append(all, row{model + ", 200,000, recorded from 4 real threads", func(string) ([]contender, error) {
			return inProcess(model, record(model, 4, 50_000))
		}})
	}
	all = append(all,
		row{"the etcd corpus", func(string) ([]contender, error) { return fromCorpus("etcd") }},
		row{"the kv corpus", func(string) ([]contender, error) { return fromCorpus("kv") }})
	return all
}

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	wanted, err := regexp.Compile(*only)
	folder := *keep
	if folder == "" && err == nil {
		folder, err = os.MkdirTemp("", "linpoint-bench")
		defer func() { _ = os.RemoveAll(folder) }() // it is only scratch
	}
	if err != nil {
		return err
	}
	fmt.Printf("%s, %s/%s, %d processors, seed %d\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), *seed)
	fmt.Println("| Work | Checker | Verdict | Time | Memory | Time ÷ first |\n| --- | --- | --- | --- | --- | --- |")
	for _, r := range rows() {
		if !wanted.MatchString(r.name) {
			continue
		}
		contenders, err := r.make(folder)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		results, err := measure(contenders)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		for k, m := range results {
			cells := []string{r.name, contenders[k].name, m.verdict, fmt.Sprintf("%.3g s", m.time.Seconds()), "", ""}
			if m.bytes > 0 {
				cells[4] = fmt.Sprintf("%d MB", m.bytes/1e6)
			}
			if k > 0 {
				cells[0], cells[5] = "", fmt.Sprintf("%.1f", m.time.Seconds()/results[0].time.Seconds())
			}
			fmt.Println("| " + strings.Join(cells, " | ") + " |")
		}
	}
	return nil
}
