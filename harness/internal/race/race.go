// Package race finds data races in one controlled execution, with vector clocks (Flanagan and
// Freund, "FastTrack: Efficient and Precise Dynamic Race Detection", without its epochs).
package race

import (
	"slices"
	"unsafe"
)

// An Access is a read or a write of memory.
type Access struct {
	// Site is its file and line, and for a plain access, a space and the expression.
	Site          string
	Thread        uint8
	Write, Atomic bool
}

// A Race is two accesses to the same memory that nothing orders, of which at least one writes
// and at least one is plain.
type Race struct{ Earlier, Later Access }

// A vector says how far each thread's steps come before some point.
type vector []uint32

func (v vector) at(thread uint8) uint32 {
	if int(thread) < len(v) {
		return v[thread]
	}
	return 0
}

func (v *vector) join(other vector) {
	for len(*v) < len(other) {
		*v = append(*v, 0)
	}
	for thread, time := range other {
		(*v)[thread] = max((*v)[thread], time)
	}
}

// A record is an access to some bytes of a word, in that word's list.
type record struct {
	Access
	bytes uint8
	time  uint32
	next  int32
}

// A Detector follows one execution after another.
type Detector struct {
	// Races has the first of each pair of sites.
	Races []Race

	threads  []vector
	objects  table // one more than the index in released
	released []vector
	words    table    // the first of each list of records
	records  []record // the first is unused, so that 0 ends a list
}

// Reset forgets the last execution.
func (d *Detector) Reset() {
	d.words.reset()
	d.objects.reset()
	for i := range d.threads {
		clear(d.threads[i])
		d.threads[i][i] = 1
	}
	d.Races, d.records = nil, append(d.records[:0], record{})
}

func (d *Detector) clock(thread int) *vector {
	for len(d.threads) <= thread {
		d.threads = append(d.threads, append(make(vector, len(d.threads)), 1))
	}
	return &d.threads[thread]
}

// Order puts all that one thread has done before all that another is yet to do.
func (d *Detector) Order(before, after int) {
	earlier := *d.clock(before)
	d.clock(after).join(earlier)
	d.threads[before][before]++
}

// Acquire puts what a thread is yet to do after every release of an object so far.
func (d *Detector) Acquire(thread int, object unsafe.Pointer) {
	if n := d.objects.get(object); n > 0 {
		d.clock(thread).join(d.released[n-1])
	}
}

// Release is the other half of Acquire.
func (d *Detector) Release(thread int, object unsafe.Pointer) {
	n := d.objects.at(object)
	if *n == 0 {
		if *n = int32(d.objects.used); int(*n) > len(d.released) {
			d.released = append(d.released, nil)
		}
		d.released[*n-1] = d.released[*n-1][:0]
	}
	d.released[*n-1].join(*d.clock(thread))
	d.threads[thread][thread]++
}

// Access notes an access to size bytes at addr, and reports whether any of them is in a word
// that is new to the detector.
func (d *Detector) Access(a Access, addr unsafe.Pointer, size uintptr) (novel bool) {
	const wordSize = 8
	now := *d.clock(int(a.Thread))
	offset := uintptr(addr) % wordSize
	for at := uintptr(0); at < offset+size; at += wordSize {
		from, end := max(offset, at)-at, min(offset+size-at, wordSize)
		first := d.words.at(unsafe.Add(addr, at-offset))
		novel = novel || *first == 0
		*first = d.note(*first, &record{a, uint8(1<<end - 1<<from), now[a.Thread], *first}, now)
	}
	return novel
}

// note checks an access against a word's list, and returns the list with the access in it. A
// thread's later access of the same kind stands for its earlier one, since whatever races with
// that races with this too.
func (d *Detector) note(first int32, r *record, now vector) int32 {
	replaced := false
	for i := first; i != 0; i = d.records[i].next {
		switch old := &d.records[i]; {
		case old.Thread == r.Thread:
			if old.bytes == r.bytes && old.Write == r.Write && old.Atomic == r.Atomic {
				old.Site, old.time, replaced = r.Site, r.time, true
			}
		case old.bytes&r.bytes != 0 && (old.Write || r.Write) && (!old.Atomic || !r.Atomic) && old.time > now.at(old.Thread):
			d.report(Race{old.Access, r.Access})
		}
	}
	if replaced {
		return first
	}
	d.records = append(d.records, *r)
	return int32(len(d.records) - 1)
}

func (d *Detector) report(r Race) {
	const most = 32
	if len(d.Races) < most && !slices.ContainsFunc(d.Races, func(known Race) bool {
		return known.Earlier.Site == r.Earlier.Site && known.Later.Site == r.Later.Site
	}) {
		d.Races = append(d.Races, r)
	}
}

// Sites returns known, which is sorted, with the sites of the races' plain accesses. It does not
// change known.
func Sites(known []string, races []Race) []string {
	for _, r := range races {
		for _, a := range []Access{r.Earlier, r.Later} {
			if i, found := slices.BinarySearch(known, a.Site); !found && !a.Atomic {
				known = slices.Insert(slices.Clone(known), i, a.Site)
			}
		}
	}
	return known
}
