package codec_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/histories/codec"
)

func TestOnlyAnUnendedLineIsACutEmpty(t *testing.T) {
	const start = "[1] call push(em)\n[1] return\n[2] call pop\n[2] return "
	for result, cut := range map[string]bool{"e": true, "EMP": true, "empt": true, "em": false, "empty": false, "emp\n": false} {
		if _, err := read(t, start+result); errors.Is(err, codec.ErrTruncated) != cut || !cut && err != nil {
			t.Errorf("%q: got %v", result, err)
		}
	}
}

// Less than a block of text makes several megabytes of operations.
func TestCallsAskBeforeTheyTakeMoreMemory(t *testing.T) {
	var b strings.Builder
	for i := range 12_000 {
		fmt.Fprintf(&b, "[%d] call pop\n", i)
	}
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	_, err := codec.Read(t.Context(), strings.NewReader(b.String()), codec.Options{MaxMemory: stats.HeapAlloc + 1<<20})
	if !errors.Is(err, codec.ErrLimit) {
		t.Errorf("got %v", err)
	}
}
