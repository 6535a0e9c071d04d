package sched

import (
	"slices"
	"time"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/goroutine"
)

// A spin watches for a thread that reads the same things over and over while none of
// them changes. Each further turn of such a loop would be a scheduling point, and the
// schedules would have no end.
//
// A loop that counts its turns looks just the same. So the thread is first probed: it runs
// on alone, with no scheduling points. Only if it is still going round after many turns is
// it blocked, until something that it read changes. Each loop has one very long probe, so that
// what follows a wait that gives up is run too.
type spin struct {
	reads    []read
	place    goroutine.Returns // of the last read that was made again
	probed   int               // accesses since probing began, or 0
	began    time.Time
	first    read               // where probing began
	over     int                // accesses since the probe should have ended
	untried  *goroutine.Returns // the loop, if this is its first probe
	until    time.Time          // set if this probe is the last word
	blocked  bool
	hopeless bool // it has had its last probe
}

type read struct {
	addr    unsafe.Pointer
	place   goroutine.Returns // only once addr has come up twice
	repeats int               // since the last new read
}

const (
	longestLoop = 32  // reads
	shortProbe  = 256 // accesses
	longProbe   = 4096
	firstProbe  = 1 << 21
)

func (s *spin) reset() { *s = spin{reads: s.reads[:0]} }

func (s *spin) depends(addr unsafe.Pointer) bool {
	for i := range s.reads {
		if s.reads[i].addr == addr {
			return true
		}
	}
	return false
}

// repeats notes a read, and returns how often it has been made again since a new one was.
func (s *spin) repeats(addr unsafe.Pointer) int {
	next := read{addr: addr}
	if s.depends(addr) {
		next.place = goroutine.Place()
		for i := range s.reads {
			if r := &s.reads[i]; r.addr == addr && r.place == next.place {
				r.repeats, s.place = r.repeats+1, r.place
				return r.repeats
			}
		}
		for i := range s.reads {
			s.reads[i].repeats = 0
		}
	}
	if len(s.reads) == longestLoop {
		s.reads = slices.Delete(s.reads, 0, longestLoop/2)
	}
	s.reads = append(s.reads, next)
	return 0
}

// absorbs reports whether t is to make an access without a scheduling point.
func (t *Thread) absorbs(a *Access) bool {
	s, spin := t.scheduler, &t.spin
	if a.Aside {
		return spin.probed > 0
	}
	repeats := 0
	switch a.Kind {
	case Assert:
		return spin.probed > 0
	case Load, Store:
		if a.Addr == nil { // see Idle
			return false
		}
		repeats = spin.repeats(a.Addr)
	default:
		spin.reads = spin.reads[:0]
	}
	if repeats == 0 || repeats == 1 && spin.probed == 0 {
		if spin.probed > 0 {
			s.Pruned, spin.probed, spin.until, spin.hopeless = true, 0, time.Time{}, false // the loop did end
		}
		return false
	}
	here := read{addr: a.Addr, place: spin.place}
	if spin.probed++; spin.probed == 1 {
		spin.first, spin.over = here, 0
	}
	if spin.until.IsZero() && spin.over == 0 && s.probesOn(spin) {
		return true
	}
	// A probe's length depends on the clock. So that what follows does not, it ends where it began.
	if spin.over++; spin.until.IsZero() && here != spin.first && spin.over <= longestLoop {
		return true
	}
	if !spin.until.IsZero() {
		if t.noteLoop(); (spin.probed < longProbe || time.Now().Before(spin.until)) && !s.group.Stopped() {
			return true
		}
		spin.hopeless = true
	}
	spin.blocked, spin.probed, spin.until = true, 0, time.Time{}
	return false
}

// probesOn reports whether a probe that is not the last word is to go on.
func (s *Scheduler) probesOn(spin *spin) bool {
	n := spin.probed
	if n == 1 {
		place := spin.place
		spin.began, spin.untried = time.Now(), nil
		if _, known := s.Endless.Load(place); !known {
			spin.untried = new(place)
		}
	}
	if spin.untried == nil { // the clock is for loops that sleep
		return n < shortProbe && (n&(n-1) != 0 || time.Since(spin.began) < time.Millisecond)
	}
	if n > shortProbe && n%shortProbe != 0 {
		return true
	}
	limit := s.Probing
	if n <= shortProbe {
		limit = min(limit, grace)
	}
	if n < firstProbe && time.Since(spin.began) < limit && !s.group.Stopped() {
		return true
	}
	s.Endless.Store(*spin.untried, true)
	s.Probed.Add(int64(time.Since(spin.began)))
	return false
}

// noteLoop adds where t is to the steps that it repeats.
func (t *Thread) noteLoop() {
	const most = 8
	site := t.sites.caller()
	if len(t.loop) < most && !slices.ContainsFunc(t.loop, func(s *Site) bool { return *s == *site }) {
		t.loop = append(t.loop, site)
	}
}

// lastProbe unblocks a spinning thread that has not had a long probe, and returns it, or nil.
func (s *Scheduler) lastProbe() *Thread {
	for id := range s.live.All() {
		if t := s.threads[id]; t.spin.blocked && !t.spin.hopeless {
			t.spin.blocked, t.spin.probed, t.loop = false, 1, t.loop[:0]
			if t.spin.until = time.Now().Add(min(grace, s.Patience)); s.Patience > 0 && s.HasOutsiders() {
				t.spin.until = time.Now().Add(s.Patience)
			}
			return t
		}
	}
	return nil
}

// A rut watches for a thread that goes round a few addresses and changes them, as one
// does that polls under a lock. Only a fair schedule can get it out, or show that nothing can.
type rut struct {
	steps, repeats int // in this operation; since the last new address
	recent         [8]unsafe.Pointer
}

const (
	deepRut   = 500
	longestOp = 200_000
)

// deepens notes an access, and reports whether the thread is in a rut.
func (r *rut) deepens(addr unsafe.Pointer) bool {
	const usual = 32 // steps of an operation
	if r.steps++; r.steps < usual || addr == nil {
		return false
	}
	if r.repeats++; !slices.Contains(r.recent[:], addr) {
		copy(r.recent[1:], r.recent[:])
		r.recent[0], r.repeats = addr, 0
	}
	return r.repeats > deepRut || r.steps > longestOp
}
