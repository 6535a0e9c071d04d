package sched

import (
	"cmp"
	"slices"
	"time"
	"unsafe"
)

// A timekeeper has the time of rewritten code, which passes without any waiting.
//
// A thread may be slow at any step, but if timers could fire at any step too, every timeout
// would expire. So time leaps ahead only when no thread can run, and a few times besides, for
// brief waits.
type timekeeper struct {
	now    time.Duration
	timers []*Timer // in the order in which they fire
	firer  *Thread
	early  int // brief waits that ended while a thread could run
	leaps  int // since an operation was called
	pace   int // see drift
}

const (
	briefWait = 10 * time.Millisecond
	mostEarly = 3
	mostLeaps = 100_000
	// farFuture is where time ends, so that sums cannot overflow.
	farFuture = 1 << 61
)

// A Timer calls a function, on a thread of the scheduler's own.
type Timer struct {
	scheduler  *Scheduler
	at, period time.Duration
	site       *Site
	fire       func(*Thread)
}

func (k *timekeeper) after(d time.Duration) time.Duration {
	return min(k.now+min(max(d, 0), farFuture), farFuture)
}

func (k *timekeeper) isDue(at time.Duration) bool {
	return at <= k.now || at-k.now <= briefWait && k.early < mostEarly
}

func (k *timekeeper) reach(at time.Duration) {
	if at > k.now {
		k.now, k.early = at, k.early+1
	}
}

func (k *timekeeper) add(timer *Timer) {
	i, _ := slices.BinarySearchFunc(k.timers, timer.at+1, func(t *Timer, at time.Duration) int { return cmp.Compare(t.at, at) })
	k.timers = slices.Insert(k.timers, i, timer)
}

// Now returns the time, which starts in the year 2100, after any that the real clock has given.
func (t *Thread) Now() time.Time {
	s := t.scheduler
	s.caveat("the clock was read, and not every time was tried")
	s.time.now = s.time.after(t.tock())
	start := time.Unix(4102444800, int64(s.Setting.Seed%uint64(time.Hour)))
	defer t.Idle(1)
	return start.Add(s.time.now)
}

// tock returns how long a reading of the clock takes. A thread that is being probed runs alone only
// to see whether its loop ends, so no deadline may pass for it. But if no other thread can run,
// time goes ever faster, so that one does.
func (t *Thread) tock() time.Duration {
	switch spin := &t.spin; {
	case spin.probed == 0:
		return time.Microsecond
	case spin.until.IsZero():
		return 0
	default:
		return time.Microsecond << min(spin.probed/64, 28)
	}
}

// Sleep lets time pass. The first few sleeps of an operation may end at once. Any more are
// taken to be a wait for other threads.
func (t *Thread) Sleep(d time.Duration) {
	const few = 3
	s, k := t.scheduler, &t.scheduler.time
	at := k.after(d)
	if t.sleeps++; d <= 0 || t.sleeps <= few && !s.background.Has(t.ID) {
		k.now = at
		t.Idle(1)
		return
	}
	s.caveat(timerCaveat)
	t.wake = at
	ready := func() bool { return k.isDue(at) }
	if t.stepOn(Access{Kind: Acquire, Addr: unsafe.Pointer(&t.wake), Ready: ready, What: "the end of a sleep"}) {
		t.wake = 0
		k.reach(at)
		t.say("wake after %v", d)
	}
}

const timerCaveat = "timers and repeated sleeps mostly ended only when no thread could run"

// StartTimer has fire called after d, and then after each period, if that is not 0. It returns
// nil if the caller is to use a real timer.
func (t *Thread) StartTimer(d, period time.Duration, fire func(*Thread)) *Timer {
	s, k := t.scheduler, &t.scheduler.time
	if !t.stepOn(Access{Kind: Store, Addr: unsafe.Pointer(k)}) {
		return nil
	}
	if k.firer == nil {
		if k.firer = t.spawn(s.fireTimers); k.firer == nil {
			t.Uncontrolled("a timer")
			return nil
		}
	}
	s.caveat(timerCaveat)
	timer := &Timer{s, k.after(d), period, t.sites.caller(), fire}
	k.add(timer)
	t.say("start a timer of %v", d)
	return timer
}

// Stop reports whether the timer had yet to fire. Only its scheduler's threads can stop it.
func (timer *Timer) Stop() bool {
	t, k := Acting(), &timer.scheduler.time
	if t == nil || t.scheduler != timer.scheduler || !t.stepOn(Access{Kind: Store, Addr: unsafe.Pointer(k)}) {
		return false
	}
	t.say("stop a timer")
	i := slices.Index(k.timers, timer)
	if i >= 0 {
		k.timers = slices.Delete(k.timers, i, i+1)
	}
	return i >= 0
}

func (s *Scheduler) fireTimers() {
	t, k := Current(), &s.time
	ready := func() bool { return len(k.timers) > 0 && k.isDue(k.timers[0].at) }
	for t.stepOn(Access{Kind: Acquire, Addr: unsafe.Pointer(k), Ready: ready}) {
		timer := k.timers[0]
		k.timers = slices.Delete(k.timers, 0, 1)
		if k.reach(timer.at); timer.period > 0 && k.now < farFuture {
			timer.at = k.after(timer.period)
			k.add(timer)
		}
		s.step.Site = timer.site
		t.say("the timer fires")
		timer.fire(t)
	}
}

// leap moves the time on to when a wait ends, and reports whether there was one. After many
// leaps it goes to the last, so that a ticker cannot keep a long wait from ending.
func (s *Scheduler) leap() bool { return s.leapWithin(farFuture) }

// drift lets time pass while threads are busy. They may be waiting for it to, or doing work that
// must not be timed out. So it leaps further each time, and much further if they all seem to poll.
func (s *Scheduler) drift() {
	growth := 12
	for id := range s.Enabled.All() {
		if s.threads[id].rut.repeats < deepRut/4 {
			growth = 1
		}
	}
	const fastest = 4 * 41
	s.time.pace = min(s.time.pace+growth, fastest)
	s.leapWithin(time.Millisecond << (s.time.pace / 4))
}

func (s *Scheduler) leapWithin(limit time.Duration) bool {
	const many = 100
	k := &s.time
	var first, last time.Duration
	consider := func(at time.Duration) {
		if at > k.now {
			first, last = min(cmp.Or(first, at), at), max(last, at)
		}
	}
	for _, timer := range k.timers {
		consider(timer.at)
	}
	for id := range s.live.All() {
		consider(s.threads[id].wake)
	}
	if first == 0 || first-k.now > limit || k.leaps == mostLeaps {
		return false
	}
	// What the threads wait for may yet come from outside, and that takes real time.
	if s.exposed && s.Enabled == 0 && s.napFor(min(first-k.now, grace, s.Patience)) {
		s.Pruned = true
		return true
	}
	if k.leaps++; k.leaps%many == 0 && last-k.now <= limit {
		first = last
	}
	k.now = first
	return true
}
