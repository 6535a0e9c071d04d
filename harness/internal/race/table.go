package race

import "unsafe"

// A table maps addresses to numbers. It is a third of the cost of a Go map, since it is emptied by
// raising a number. Its keys keep memory alive, so that an address is not used again.
type table struct {
	slots []slot // open addressing; the length is a power of two, and at least four times used
	used  int
	era   uint32 // slots of any other are empty
}

type slot struct {
	key   unsafe.Pointer
	era   uint32
	value int32
}

func (t *table) reset() {
	if t.used, t.era = 0, t.era+1; t.era == 0 || t.slots == nil {
		t.slots, t.era = make([]slot, 256), 1
	}
}

func (t *table) find(key unsafe.Pointer) *slot {
	// Neighbouring words get neighbouring slots, which suits the processor's cache.
	address := uint64(uintptr(key))
	for i := address>>8*0x9e3779b97f4a7c15>>32 + address>>3&31; ; i++ {
		if s := &t.slots[i&uint64(len(t.slots)-1)]; s.era != t.era || s.key == key {
			return s
		}
	}
}

// get returns a key's number, or 0.
func (t *table) get(key unsafe.Pointer) int32 {
	if s := t.find(key); s.era == t.era {
		return s.value
	}
	return 0
}

// at returns the place of a key's number, which starts at 0. It is valid until the next call.
func (t *table) at(key unsafe.Pointer) *int32 {
	s := t.find(key)
	if s.era == t.era {
		return &s.value
	}
	if t.used++; 4*t.used > len(t.slots) {
		old := t.slots
		t.slots = make([]slot, 4*len(old))
		for _, kept := range old {
			if kept.era == t.era {
				*t.find(kept.key) = kept
			}
		}
		s = t.find(key)
	}
	*s = slot{key: key, era: t.era}
	return &s.value
}
