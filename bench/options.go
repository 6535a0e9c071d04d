package bench

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linpoint/linpoint/structures/reclaim"
	"github.com/linpoint/linpoint/structures/reclaim/lockfree"
	"github.com/linpoint/linpoint/structures/reclaim/scheme"
	"github.com/linpoint/linpoint/structures/reclaim/subject"
)

// Options say what to measure: every combination of their four lists. A field that is zero has
// a default, so the zero Options are a whole run.
type Options struct {
	// Structures is by default all those of package lockfree, and Schemes all the safe ones.
	Structures []subject.Structure
	Schemes    []reclaim.Scheme
	// Threads is by default 1, half of the cores, and all of them.
	Threads []int
	// Reads gives the shares of operations that only read, in per cent: by default 50 and 90.
	Reads []int

	// Repeats is how often each combination is measured: by default 3 times.
	Repeats int
	// Duration is how long each repeat is. By default it makes the run last about a minute, but
	// is at most half a second. Warmup comes before each, and is by default a quarter as long.
	Duration, Warmup time.Duration
	// Size is about how many items a structure holds: by default 256.
	Size int
	// Stall parks one more thread in a section, with all that it protects, during each repeat.
	Stall bool
	// MaxMemory ends a repeat whose heap grows by more bytes than this: by default 512 MiB.
	MaxMemory uint64
	// Seed varies the operations and the order of the schemes.
	Seed uint64

	// Progress, if set, is called before each piece of work, and never during one.
	Progress func(done, total int, what string)
}

const (
	maxThreads = 4096
	maxRepeats = 1000
	maxSize    = 1 << 24

	// measuringTime leaves the rest of a minute for the correctness runs.
	measuringTime = 45 * time.Second
)

// complete returns c with its defaults, or says what is wrong with it.
func (c Options) complete(cores int) (Options, error) {
	if len(c.Structures) == 0 {
		c.Structures = lockfree.Structures()
	}
	if len(c.Schemes) == 0 {
		c.Schemes = scheme.Safe()
	}
	if len(c.Threads) == 0 {
		c.Threads = []int{1, max(cores/2, 1), max(cores, 2)}
	}
	if len(c.Reads) == 0 {
		c.Reads = []int{50, 90}
	}
	c.Threads = slices.Compact(slices.Sorted(slices.Values(c.Threads)))
	c.Reads = slices.Compact(slices.Sorted(slices.Values(c.Reads)))
	c.Repeats, c.Size, c.MaxMemory = cmp.Or(c.Repeats, 3), cmp.Or(c.Size, 256), cmp.Or(c.MaxMemory, 512<<20)
	if err := c.validate(); err != nil {
		return c, err
	}
	if c.Duration == 0 {
		repeats := len(c.Structures) * len(c.Schemes) * len(c.Threads) * len(c.Reads) * c.Repeats
		each := measuringTime / time.Duration(repeats) * 4 / 5
		c.Duration = min(max(each.Round(time.Millisecond), 20*time.Millisecond), 500*time.Millisecond)
	}
	c.Warmup = cmp.Or(c.Warmup, c.Duration/4)
	return c, nil
}

func (c Options) validate() error {
	var errs []error
	require := func(ok bool, format string, args ...any) {
		if !ok {
			errs = append(errs, fmt.Errorf(format, args...))
		}
	}
	for i, s := range c.Structures {
		require(s.Name() != "", "a structure has no name")
		require(!slices.ContainsFunc(c.Structures[:i], func(other subject.Structure) bool { return other.Name() == s.Name() }),
			"two structures are named %q", s.Name())
	}
	for i, s := range c.Schemes {
		require(s.Name != "" && s.New != nil, "a scheme needs a name and a New function")
		require(!slices.ContainsFunc(c.Schemes[:i], func(other reclaim.Scheme) bool { return other.Name == s.Name }),
			"two schemes are named %q", s.Name)
	}
	for _, n := range c.Threads {
		require(1 <= n && n <= maxThreads, "the number of threads must be from 1 to %d, not %d", maxThreads, n)
	}
	for _, share := range c.Reads {
		require(0 <= share && share <= 100, "the share of reads must be from 0 to 100 per cent, not %d", share)
	}
	require(1 <= c.Repeats && c.Repeats <= maxRepeats, "the number of repeats must be from 1 to %d, not %d", maxRepeats, c.Repeats)
	require(1 <= c.Size && c.Size <= maxSize, "the size must be from 1 to %d, not %d", maxSize, c.Size)
	require(c.Duration == 0 || c.Duration >= time.Millisecond, "the duration must be at least 1ms, not %v", c.Duration)
	require(c.Warmup >= 0, "the warm-up cannot be %v", c.Warmup)
	return errors.Join(errs...)
}
