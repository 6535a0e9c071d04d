package main

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strings"

	"github.com/dustin/go-humanize"
)

// memoryLimit reads --max-memory, and returns the heap's share of it, which the garbage
// collector then keeps to.
//
// By default it is half of what the machine or the container has, where Linux says what
// that is, and at most 8 GiB.
func memoryLimit(text string) (limit uint64, err error) {
	if text == "" {
		limit = 8 << 30
		for path, unit := range map[string]uint64{
			"/proc/meminfo": 1 << 10, "/sys/fs/cgroup/memory.max": 1, "/sys/fs/cgroup/memory/memory.limit_in_bytes": 1,
		} {
			content, _ := os.ReadFile(path) // one that is absent sets no limit
			var n uint64
			if _, err := fmt.Sscan(strings.TrimPrefix(string(content), "MemTotal:"), &n); err == nil {
				limit = min(limit, n*unit/2)
			}
		}
	} else if limit, err = humanize.ParseBytes(text); err != nil {
		return 0, fmt.Errorf("--max-memory takes a size such as 512MB, not %q", text)
	}
	// The process is larger than its heap, which also grows between two looks at it.
	if limit -= limit / 4; limit > 0 {
		debug.SetMemoryLimit(int64(min(limit, math.MaxInt64)))
	}
	return limit, nil
}
