package results

import (
	"strings"
	"testing"
)

func FuzzMerge(f *testing.F) {
	f.Add(`{"subject":"a","mode":"stress","verdict":"pass","coverage":[{"name":"x"}],"linpoint_result":1,"shard":{"index":1,"of":2,"lines":1}}
{"subject":"a","mode":"stress","verdict":"fail","kind":"panic","linpoint_result":1,"shard":{"index":2,"of":2,"lines":1}}`)
	f.Add(`{"file":"a","verdict":"unknown","linpoint_result":1}`)
	f.Fuzz(func(t *testing.T, text string) {
		lines, err := Read("fuzz", strings.NewReader(text))
		if err != nil {
			return
		}
		if c, err := Merge(lines); err == nil && (len(c.Runs)+len(c.Checks) == 0 || len(c.Runs)+len(c.Checks) > len(lines)) {
			t.Errorf("%d lines gave %+v", len(lines), c)
		}
	})
}
