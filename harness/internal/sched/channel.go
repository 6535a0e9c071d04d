package sched

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A Case is a send or a receive on a real channel.
//
// A controlled thread must never block in the runtime. So values go through the channel's own
// buffer, but the threads that wait on it are kept here, and values are handed straight to them.
type Case struct {
	// Channel is nil for a nil channel, and Site is as for Plain.
	Channel unsafe.Pointer
	Site    string
	Sends   bool
	Port
}

// A Port is the part of a Case that knows its type.
type Port interface {
	// Fill returns the channel's length and capacity.
	Fill() (length, capacity int)
	// Try carries out the case if that would not block.
	Try() Outcome
	// HandTo gives the value to be sent to a receiver.
	HandTo(receiver Port)
	// Carried returns the value that is to be sent, or was received.
	Carried() reflect.Value
}

// An Outcome is what came of a Case.
type Outcome uint8

// The outcomes.
const (
	Blocked Outcome = iota
	Passed
	Closed
)

type channels struct {
	made, closed map[unsafe.Pointer]bool
	waiters      []*waiter // the longest waiting first
	several      byte      // the address of a select on several channels
}

// A waiter is a thread that has found none of its cases ready.
type waiter struct {
	cases   []Case
	chosen  int
	outcome Outcome
}

func (c *channels) reset() {
	if c.made == nil {
		c.made, c.closed = map[unsafe.Pointer]bool{}, map[unsafe.Pointer]bool{}
	}
	clear(c.made)
	clear(c.closed)
	c.waiters = nil
}

// Made notes a channel that t has made. Any other may lead outside the scheduler's control.
func (t *Thread) Made(channel unsafe.Pointer) { t.scheduler.channels.made[channel] = true }

// partner returns the first waiter that would take the other end of a case.
func (c *channels) partner(own *Case) (*waiter, int) {
	for _, w := range c.waiters {
		if i := slices.IndexFunc(w.cases, func(other Case) bool { return other.Channel == own.Channel && other.Sends != own.Sends }); i >= 0 {
			return w, i
		}
	}
	return nil, 0
}

func (s *Scheduler) release(w *waiter, chosen int, outcome Outcome) {
	w.chosen, w.outcome = chosen, outcome
	s.channels.waiters = slices.DeleteFunc(s.channels.waiters, func(other *waiter) bool { return other == w })
}

// Results of Select that are no case.
const (
	Default = -1
	// Free says that t is no longer under control, and is to make the select itself.
	Free = -2
)

// Select carries out one of the cases, and returns its index. It waits, unless there is a default.
func (t *Thread) Select(cases []Case, hasDefault bool) (int, Outcome) {
	s := t.scheduler
	addr := unsafe.Pointer(&s.channels.several)
	if len(cases) == 1 && cases[0].Channel != nil {
		addr = cases[0].Channel
	}
	if !t.stepOn(Access{Kind: Store, Addr: addr}) {
		return Free, Blocked
	}
	if chosen, outcome := t.Offer(cases); outcome != Blocked {
		t.sayDone(&cases[chosen], outcome)
		return chosen, outcome
	} else if hasDefault {
		t.Unchanged()
		t.say("take the default")
		return Default, Blocked
	}

	w := &waiter{cases: cases}
	s.channels.waiters = append(s.channels.waiters, w)
	s.stir()
	what := describe(cases)
	t.say("wait for %s", what)
	ready := func() bool { return w.outcome != Blocked || s.tryOutside(w) }
	if controlled := t.stepOn(Access{Kind: Acquire, Addr: addr, Ready: ready, What: what}); w.outcome == Blocked {
		return Free, Blocked
	} else if controlled {
		t.acquireChannel(&cases[w.chosen], w.outcome)
		t.sayDone(&cases[w.chosen], w.outcome)
	}
	return w.chosen, w.outcome
}

// Offer carries out a case that is ready, if there is one, within the step in progress.
func (t *Thread) Offer(cases []Case) (int, Outcome) {
	s := t.scheduler
	if len(cases) != 1 || cases[0].Channel != s.step.Addr {
		s.step.Effects |= Unbounded
	}
	var buffer [8]int
	ready := buffer[:0]
	for i := range cases {
		c := &cases[i]
		if c.Channel == nil {
			continue
		}
		s.races.Release(t.ID, c.Channel)
		s.exposed = s.exposed || c.Sends && !s.channels.made[c.Channel]
		length, capacity := c.Fill()
		partner, _ := s.channels.partner(c)
		if partner != nil || s.channels.closed[c.Channel] || c.Sends && length < capacity || !c.Sends && length > 0 {
			ready = append(ready, i)
		} else if outcome := c.Try(); outcome == Closed { // by code that was not rewritten
			ready = append(ready, i)
		} else if outcome == Passed {
			s.metOutsider(c)
			return i, Passed
		}
	}
	if len(ready) == 0 {
		return Default, Blocked
	}
	chosen := ready[t.Pick(len(ready))]
	outcome := s.exchange(&cases[chosen])
	t.acquireChannel(&cases[chosen], outcome)
	return chosen, outcome
}

// exchange carries out a case that is ready.
func (s *Scheduler) exchange(c *Case) Outcome {
	defer s.stir()
	w, i := s.channels.partner(c)
	if w == nil {
		return c.Try()
	}
	switch length, _ := c.Fill(); {
	case c.Sends:
		c.HandTo(w.cases[i].Port)
	case length == 0:
		w.cases[i].HandTo(c.Port)
	default: // the buffer is full, and the sender's value goes to the back
		c.Try()
		if w.cases[i].Try() != Passed {
			return Passed
		}
	}
	if s.release(w, i, Passed); len(w.cases) > 1 {
		s.step.Effects |= Unbounded
	}
	return Passed
}

// stir unblocks the threads that poll several channels.
func (s *Scheduler) stir() {
	for id := range s.live.All() {
		if spin := &s.threads[id].spin; spin.depends(unsafe.Pointer(&s.channels.several)) {
			spin.reset()
		}
	}
}

func (t *Thread) acquireChannel(c *Case, outcome Outcome) {
	s := t.scheduler
	if s.races.Acquire(t.ID, c.Channel); outcome == Closed && !s.channels.closed[c.Channel] {
		s.races.Acquire(t.ID, unsafe.Pointer(&s.outside))
	}
}

// tryOutside reports whether something that is not a controlled thread has ended a wait.
func (s *Scheduler) tryOutside(w *waiter) bool {
	for i := range w.cases {
		if outcome := w.cases[i].Try(); outcome != Blocked {
			if s.release(w, i, outcome); outcome == Passed {
				s.metOutsider(&w.cases[i])
			}
			return true
		}
	}
	return false
}

func (s *Scheduler) metOutsider(c *Case) {
	place, _, _ := strings.Cut(c.Site, " ")
	s.caveat("the other end of " + expressionOf(c.Site) + " (" + place + ") is " + Outside)
	s.exposed, s.blind = true, true
}

// CloseChannel takes the step in which shut closes a channel.
func (t *Thread) CloseChannel(channel unsafe.Pointer, site string, shut func()) {
	s := t.scheduler
	controlled := channel != nil && t.stepOn(Access{Kind: Release, Addr: channel})
	if controlled {
		t.say("close %s", expressionOf(site))
	}
	if shut(); !controlled {
		return
	}
	s.channels.closed[channel] = true
	s.stir()
	for _, w := range slices.Clone(s.channels.waiters) {
		if i := slices.IndexFunc(w.cases, func(c Case) bool { return c.Channel == channel }); i >= 0 {
			if s.release(w, i, w.cases[i].Try()); len(w.cases) > 1 {
				s.step.Effects |= Unbounded
			}
		}
	}
}

func describe(cases []Case) string {
	if len(cases) == 0 {
		return "ever"
	}
	var texts []string
	for _, c := range cases {
		if c.Sends {
			texts = append(texts, "a send on "+expressionOf(c.Site))
		} else {
			texts = append(texts, "a receive from "+expressionOf(c.Site))
		}
	}
	return strings.Join(texts, " or ")
}

func (t *Thread) sayDone(c *Case, outcome Outcome) {
	if !t.scheduler.Traced {
		return
	}
	switch value := strings.TrimSuffix(" "+t.show(c.Carried()), " "); {
	case outcome == Closed:
		t.say("find %s closed", expressionOf(c.Site))
	case c.Sends:
		t.say("send%s on %s", value, expressionOf(c.Site))
	default:
		t.say("receive%s from %s", value, expressionOf(c.Site))
	}
}
