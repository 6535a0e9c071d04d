package harness

import (
	"fmt"
	"hash/fnv"
	"os"

	"github.com/linpoint/linpoint/harness/internal/scenario"
)

const shardVariable = "LINPOINT_SHARD"

// Shard runs only the index'th of so many parts of the scenarios, counting from 1. No scenario is
// in two parts. The default is the environment variable LINPOINT_SHARD, such as 2/8, unless a failure is
// expected, or else all.
func Shard(index, of int) Option {
	return Option{func(c *config) {
		c.require(1 <= index && index <= of, "there is no shard %d/%d; they count from 1", index, of)
		c.shard = shard{index, of}
	}}
}

type shard struct{ index, of int }

func (c *config) defaultShard() {
	if c.shard.of > 0 {
		return
	}
	c.shard = shard{1, 1}
	if text := os.Getenv(shardVariable); text != "" && c.expect == "" { // a known fault may need any scenario
		var s shard
		_, err := fmt.Sscanf(text+"\n", "%d/%d\n", &s.index, &s.of)
		if c.require(err == nil, "%s must be like 2/8, not %q", shardVariable, text); err == nil {
			Shard(s.index, s.of).apply(c)
		}
	}
}

// share returns those of the listed scenarios that are the shard's, which may be none.
func (s shard) share(listed []*scenario.Scenario) []*scenario.Scenario {
	own := []*scenario.Scenario{}
	for i := s.index - 1; i < len(listed); i += s.of {
		own = append(own, listed[i])
	}
	return own
}

// has reports whether a random scenario is the shard's. It goes by content, since the same one
// may be drawn again.
func (s shard) has(random *scenario.Scenario) bool {
	if s.of == 1 {
		return true
	}
	hash := fnv.New64a()
	hash.Write([]byte(random.Key()))
	return int(hash.Sum64()>>33)%s.of == s.index-1
}
