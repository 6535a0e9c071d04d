package bench

import (
	"os"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"time"
)

// A Machine is what a run was measured on.
type Machine struct {
	// CPU is the processor's name, where the system gives it, and otherwise "unknown".
	CPU, OS, Arch, GoVersion string
	// Cores is how many goroutines can run at once: the lesser of the processors and GOMAXPROCS.
	Cores int
	// GOGC is the collector's setting, or -1 if it is off.
	GOGC int
	// Clock is what reading the time adds to each latency.
	Clock time.Duration
}

func thisMachine() Machine {
	gogc := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(gogc)
	return Machine{
		CPU: processorName(), OS: runtime.GOOS, Arch: runtime.GOARCH, GoVersion: runtime.Version(),
		Cores: min(runtime.NumCPU(), runtime.GOMAXPROCS(0)), GOGC: int(int64(gogc[0].Value.Uint64())), Clock: clockCost(),
	}
}

func processorName() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	if name := os.Getenv("PROCESSOR_IDENTIFIER"); name != "" { // Windows
		return name
	}
	return "unknown"
}

func clockCost() time.Duration {
	start, gaps := time.Now(), make([]time.Duration, 1001)
	for i := range gaps {
		before := time.Since(start)
		gaps[i] = time.Since(start) - before
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}
