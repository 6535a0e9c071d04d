package monitor

import (
	"math/bits"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// An index maps Refs to positive numbers. Values are usually counted up from
// somewhere, and then it is a plain array.
type index struct {
	low   table.Ref
	ids   []int32
	keys  []table.Ref // nil if it is an array
	shift int
}

func newIndex(n int, low, high table.Ref) *index {
	if span := uint64(high - low); n > 0 && span < 8*uint64(n) {
		return &index{low: low, ids: big.Zeros[int32](int(span) + 1)}
	}
	size := bits.Len(uint(n + n/2))
	return &index{ids: big.Zeros[int32](1 << size), keys: big.Zeros[table.Ref](1 << size), shift: 64 - size}
}

// slot returns where the number of key is kept, which holds 0 if it has none yet.
// It may return nil for such a key, unless the caller is to add it.
func (x *index) slot(key table.Ref, adding bool) *int32 {
	if x.keys == nil {
		if i := uint64(key - x.low); i < uint64(len(x.ids)) {
			return &x.ids[i]
		}
		return nil
	}
	i := uint64(key) * 0x9e3779b97f4a7c15 >> x.shift
	for x.ids[i] != 0 && x.keys[i] != key {
		i = (i + 1) & uint64(len(x.ids)-1)
	}
	if adding {
		x.keys[i] = key
	}
	return &x.ids[i]
}
