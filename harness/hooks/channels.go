//go:build linpoint_rewritten

package hooks

import (
	"reflect"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Case is a send or a receive. After a receive, it has the results.
type Case[T any] struct {
	Value T
	OK    bool

	channel chan T
	site    string
	sends   bool
}

// Made is called with a new channel.
func Made[C any](c C) C {
	if t := sched.Acting(); t != nil {
		t.Made(word(c))
	}
	return c
}

// A Sender is a channel to send on. A value is given to its methods, and not along with the
// channel, so that it is converted as in a send statement.
type Sender[T any] struct {
	channel chan<- T
	site    string
}

// To returns the Sender for a channel.
func To[T any](channel chan<- T, site string) Sender[T] { return Sender[T]{channel, site} }

// Case returns the case of a select that sends v.
func (s Sender[T]) Case(v T) *Case[T] {
	return &Case[T]{Value: v, channel: *(*chan T)(unsafe.Pointer(&s.channel)), site: s.site, sends: true}
}

// Send stands for a send statement.
func (s Sender[T]) Send(v T) {
	if sched.Acting() == nil {
		s.channel <- v
	} else {
		Select(false, s.Case(v))
	}
}

// From returns the case of a select that receives.
func From[T any](channel <-chan T, site string) *Case[T] {
	return &Case[T]{channel: *(*chan T)(unsafe.Pointer(&channel)), site: site}
}

// Receive stands for a receive.
func Receive[T any](channel <-chan T, site string) T {
	v, _ := ReceiveOK(channel, site)
	return v
}

// ReceiveOK stands for a receive with two results.
func ReceiveOK[T any](channel <-chan T, site string) (T, bool) {
	if sched.Acting() == nil {
		v, ok := <-channel
		return v, ok
	}
	c := From(channel, site)
	Select(false, c)
	return c.Value, c.OK
}

// A ChannelLoop is a range over a channel.
type ChannelLoop[T any] struct{ channel <-chan T }

// RangeChannel is like RangeSlice.
func RangeChannel[T any](channel <-chan T) (_ ChannelLoop[T], v T, unused struct{}) {
	return ChannelLoop[T]{channel}, v, unused
}

// Next begins a turn of the loop, if there is one.
func (l *ChannelLoop[T]) Next(v *T, _ *struct{}, site string) bool {
	received, ok := ReceiveOK(l.channel, site)
	if ok {
		*v = received
	}
	return ok
}

// Close stands for close, which does not depend on the type of the channel's items.
func Close[C any](c C, site string) {
	channel := *(*chan struct{})(unsafe.Pointer(&c))
	if t := sched.Acting(); t != nil {
		t.CloseChannel(word(channel), site, func() { close(channel) })
	} else {
		close(channel)
	}
}

// Measure is called with a channel whose length is about to be read.
func Measure[C any](c C, site string) C {
	if t := sched.Acting(); t != nil && word(c) != nil {
		t.Name(word(c), site, nil)
		sched.Read(word(c))
	}
	return c
}

// An Arm is a Case of any type.
type Arm interface {
	controlled() sched.Case
	native() reflect.SelectCase
	received(v reflect.Value, ok bool)
}

// Select stands for a select statement. It returns the index of a case, or -1 for the default.
func Select(hasDefault bool, arms ...Arm) int {
	t := sched.Acting()
	if t == nil {
		return selectNatively(hasDefault, arms)
	}
	cases := make([]sched.Case, len(arms))
	for i, arm := range arms {
		cases[i] = arm.controlled()
	}
	chosen, outcome := t.Select(cases, hasDefault)
	switch {
	case chosen == sched.Free:
		return selectNatively(hasDefault, arms)
	case outcome == sched.Closed && cases[chosen].Sends:
		selectNatively(false, arms[chosen:chosen+1]) // which panics
	}
	return chosen
}

func selectNatively(hasDefault bool, arms []Arm) int {
	cases := make([]reflect.SelectCase, len(arms), len(arms)+1)
	for i, arm := range arms {
		cases[i] = arm.native()
	}
	if hasDefault {
		cases = append(cases, reflect.SelectCase{Dir: reflect.SelectDefault})
	}
	chosen, v, ok := reflect.Select(cases)
	if chosen == len(arms) {
		return sched.Default
	}
	arms[chosen].received(v, ok)
	return chosen
}

func (c *Case[T]) native() reflect.SelectCase {
	if c.sends {
		return reflect.SelectCase{Dir: reflect.SelectSend, Chan: reflect.ValueOf(c.channel), Send: c.Carried()}
	}
	return reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(c.channel)}
}

func (c *Case[T]) received(v reflect.Value, ok bool) {
	if c.OK = ok; ok {
		c.Carried().Set(v)
	}
}

func (c *Case[T]) controlled() sched.Case {
	return sched.Case{Channel: word(c.channel), Site: c.site, Sends: c.sends, Port: c}
}

// Fill implements sched.Port.
func (c *Case[T]) Fill() (length, capacity int) { return len(c.channel), cap(c.channel) }

// Carried implements sched.Port.
func (c *Case[T]) Carried() reflect.Value { return reflect.ValueOf(&c.Value).Elem() }

// HandTo implements sched.Port.
func (c *Case[T]) HandTo(receiver sched.Port) {
	other := receiver.(*Case[T])
	other.Value, other.OK = c.Value, true
}

// Try implements sched.Port.
func (c *Case[T]) Try() sched.Outcome {
	if c.sends {
		return c.trySend()
	}
	select {
	case c.Value, c.OK = <-c.channel:
		if !c.OK {
			return sched.Closed
		}
		return sched.Passed
	default:
		return sched.Blocked
	}
}

func (c *Case[T]) trySend() (outcome sched.Outcome) {
	defer func() {
		if recover() != nil {
			outcome = sched.Closed
		}
	}()
	select {
	case c.channel <- c.Value:
		return sched.Passed
	default:
		return sched.Blocked
	}
}
