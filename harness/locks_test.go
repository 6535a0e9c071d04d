package harness_test

import (
	"testing"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/lin"
	"github.com/linpoint/linpoint/harness/sync"
)

// guarded makes a lock of the subject itself, in its constructor.
func guarded[T any]() *T {
	s := new(T)
	lin.Share("L", s)
	return s
}

const guardedProof = `
pred list(x, A) = x = nil * A = [] | x |-> {value: v, next: y} * list(y, B) * A = v :: B
lock L(_): top |-> x * list(x, Abs)
invariant mu |-> _ * L(_)
at holding: top |-> x * list(x, Abs)
`

// An earlyUnlocker finishes its push after it has let go. One step hides that from the results.
type earlyUnlocker struct{ lockedStack }

func (s *earlyUnlocker) Push(v int) {
	s.lockedStack.Push(v)
	s.mu.Lock()
	c := s.top
	s.mu.Unlock()
	if c != nil {
		s.top = &cell{c.value, c.next}
	}
}

func TestLockMadeByTheConstructor(t *testing.T) {
	wantExercised(t, guarded[lockedStack], stackModel, proof(guardedProof))
	wantFailure(t, run(t, harness.Explore, guarded[earlyUnlocker], stackModel, proof(guardedProof), harness.Executions(600)), harness.Annotation,
		"ownership: Push(1)", "changed top, which is in lock L(earlyUnlocker#0), without holding that lock", "acquire L", "release L")
	wantBroken(t, guarded[lockedStack], guardedProof, []variant{
		{"list(x, Abs)\ninv", "list(x, reverse(Abs))\ninv", "released lock L(lockedStack#0), whose invariant does not hold"},
		{"list(x, Abs)\ninv", "list(x, Abs) * x != nil\ninv", "the constructor, at locks_test.go:15, made lock L(lockedStack#0), whose invariant does not hold"},
		{"list(x, Abs)\ninv", "list(x, _)\ninv", "changes Abs and no shared cell"},
		{"mu |-> _ * L(_)", "mu |-> _", "it does not account for L#3"},
		{"mu |-> _ * L(_)", "mu |-> 0 * L(_)", "invariant: the invariant does not hold after"},
	}, stackModel)
	wantRefused(t, guarded[lockedStack], guardedProof, []variant{
		{"lock L(_)", "lock L", "stack.rgsep:3: a lock needs a parameter"},
		{"at holding:", "at holding: [true]_L(_) *", "stack.rgsep:5: L is a lock, so it has no box"},
		{"top |-> x * list(x, Abs)\ninv", "top |-> x * list(x, Abs) * true\ninv", "true cannot stand for any"},
		{"top |-> x * list(x, Abs)\ninv", "Abs = []\ninv", "stack.rgsep:3: the invariant of L holds of no cells"},
		{"top |-> x * list(x, Abs)\ninv", "1/2 top |-> _\ninv", "a thread that is not the holder could release it"},
		{"list(x, Abs)\ninv", "list(x, Abs) * tid > 0\ninv", "an invariant belongs to no thread"},
	}, stackModel)
	wantRefused(t, guarded[relay], "lock L(_): left |-> _ invariant true at moved(_): emp", []variant{{want: "a struct with just one Mutex"}})
}

// A courier locks a new parcel and leaves it for another thread to unlock.
type courier struct {
	slot atomic.Pointer[parcel]
	// after is what a sender does with a parcel once it has sent it.
	after func(*parcel)
}

type parcel struct {
	mu     sync.Mutex
	opened bool
}

func courierThat(after func(*parcel)) func() *courier {
	return func() *courier { return &courier{after: after} }
}

func (c *courier) Send() bool {
	p := new(parcel)
	p.mu.Lock()
	lin.Share("Parcel", p)
	sent := c.slot.CompareAndSwap(nil, p)
	if sent {
		c.after(p)
	}
	return sent
}

func (c *courier) Receive() bool {
	p := c.slot.Swap(nil)
	if p != nil {
		p.opened = true
		p.mu.Unlock()
	}
	return p != nil
}

const courierProof = `
lock Parcel(p): p |-> {opened: true}
invariant after |-> _ * (slot |-> nil | slot |-> p * p |-> {})
action Send:    slot |-> nil ~> slot |-> p * p |-> {}
action Receive: slot |-> p * p |-> {} ~> slot |-> nil
`

func TestLockIsHandedOnWithItsCells(t *testing.T) {
	tries := courierThat(func(p *parcel) {
		if p.mu.TryLock() {
			lin.Dissolve(p)
			p.opened = false
			p.mu.Unlock()
		}
	})
	wantExercised(t, tries, proof(courierProof))
	wantBroken(t, tries, courierProof, []variant{
		{"{opened: true}", "{opened: false}", "invariant: Receive() on "},
		{"slot |-> p * p |-> {} ~> slot |-> nil", "slot |-> p * 1/2 p |-> {} ~> slot |-> nil", "guarantee:"},
	})

	sends := harness.Scenarios(harness.Scenario{Threads: [][]harness.Call{{harness.Do("Send")}, {harness.Do("Send")}}})
	releases := courierThat(func(p *parcel) { p.mu.Unlock() })
	wantBroken(t, releases, courierProof, []variant{{"{opened: true}", "{}", "released lock Parcel(parcel#3), whose invariant does not hold of that thread's own cells"}}, sends)
	remakes := courierThat(func(p *parcel) {
		lin.Dissolve(p)
		lin.Share("Parcel", p)
	})
	wantBroken(t, remakes, courierProof, []variant{{want: "made a lock of parcel#3, which is shared"}}, sends)
	inner := courierThat(func(p *parcel) { lin.Share("Parcel", &p.mu) })
	wantRefused(t, inner, courierProof, []variant{{want: "must give a pointer to a struct with just one Mutex"}}, sends)
}

func TestLockCannotBeUsedOnceItIsDisposedOf(t *testing.T) {
	disposes := courierThat(func(p *parcel) {
		if p.mu.TryLock() {
			lin.Dispose(p)
			p.mu.Unlock()
		}
	})
	wantBroken(t, disposes, courierProof, []variant{{want: "accessed parcel#3, which had been disposed of"}})
}
