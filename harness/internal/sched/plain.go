package sched

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/race"
)

// While these are zero, rewritten code need not call Plain or Name, and runs at full speed.
var (
	Watching atomic.Int32 // the schedulers that are looking for races
	Tracing  atomic.Int32 // those that want names
)

// watch says whether s is looking for races.
func (s *Scheduler) watch(on bool) {
	if on && !s.watching {
		Watching.Add(1)
	} else if !on && s.watching {
		Watching.Add(-1)
	}
	s.watching = on
}

// Plain is called before rewritten code reads or writes size bytes at addr. The site is a file
// and line, a space, and the expression. Like is a nil pointer of the type of addr, or nil.
func Plain(addr unsafe.Pointer, size uintptr, write bool, site string, like any) {
	t := Acting()
	if t == nil {
		return
	}
	s := t.scheduler
	if !s.watching {
		return
	}
	t.noteAccess()
	if _, racy := slices.BinarySearch(s.Setting.Racy, site); racy {
		t.Name(addr, site, like)
		kind := Load
		if write {
			kind = Store
		}
		if !t.stepOn(Access{Kind: kind, Addr: addr, plain: true}) {
			return
		}
		s.names.racy = s.step.Instant
	} else if !t.Idle(1) {
		return
	}
	if s.foreign.isCallingBack() {
		t.MeetOutside()
		defer t.MeetOutside()
	}
	if s.races.Access(race.Access{Site: site, Thread: uint8(t.ID), Write: write}, addr, size) {
		t.idled = 0
	}
}

// Idle counts against t work that is no scheduling point and meets nothing new. After much of
// it, t may be waiting for a plain write, so the other threads get their turns. It reports
// whether t is still under control.
func (t *Thread) Idle(work int) bool {
	const much, fairShare = 4000, 100
	s := t.scheduler
	if t.idled += work; t.idled < fairShare || t.idled < much && !s.fair || s.closing {
		return true
	}
	if s.live.Len() > 1 {
		s.beFair()
	}
	t.point(&Access{Kind: Load, plain: true})
	return !t.free.Load()
}

// synchronise tells the race detector of an access through a drop-in type or a channel.
//
// It orders more than Go does: any write acquires, and one reader's unlock comes before the next
// reader's lock. That can hide a race in one schedule, but then another schedule shows it.
func (s *Scheduler) synchronise(t *Thread, a *Access) {
	if a.Kind != Release {
		s.races.Acquire(t.ID, a.Addr)
	}
	if t.where != nil {
		size := uintptr(max(a.Size, 1))
		s.races.Access(race.Access{Site: t.where.text, Thread: uint8(t.ID), Write: a.Kind == Store, Atomic: true}, a.Addr, size)
	}
	if a.Kind == Store || a.Kind == Release {
		s.races.Release(t.ID, a.Addr)
	}
}

// locate notes the line of t's next access, and gives the access its key: see Event.
func (t *Thread) locate(a *Access) {
	if t.key, t.where = 0, nil; a.Kind <= Assert {
		return
	}
	t.where = t.sites.caller()
	visits := &t.visits[t.where.hash%uint32(len(t.visits))]
	*visits++
	t.key = uint16((t.where.hash+uint32(*visits)*0x9e3779b1+uint32(t.Op*64+t.ID)*0x85ebca6b)*0xc2b2ae35>>16) | 1
}
