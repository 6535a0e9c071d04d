//go:build linpoint_rewritten

package hooks

import (
	"time"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// Now stands for time.Now.
func Now() time.Time {
	if t := sched.Acting(); t != nil {
		return t.Now()
	}
	return time.Now()
}

// Since stands for time.Since.
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// Until stands for time.Until.
func Until(t time.Time) time.Duration { return t.Sub(Now()) }

// Sleep stands for time.Sleep.
func Sleep(d time.Duration) {
	if t := sched.Acting(); t != nil {
		t.Sleep(d)
	} else {
		time.Sleep(d)
	}
}

// A Timer stands for a time.Timer. It is real unless a controlled thread made it.
type Timer struct {
	C <-chan time.Time

	real *time.Timer
	alarm
}

// A Ticker stands for a time.Ticker.
type Ticker struct {
	C <-chan time.Time

	real *time.Ticker
	alarm
}

// An alarm sends on a channel, or calls a function, by a scheduler's time.
type alarm struct {
	channel chan time.Time
	call    func()
	timer   *sched.Timer
}

// start reports false if the caller is not a controlled thread.
func (a *alarm) start(d, period time.Duration) bool {
	t := sched.Acting()
	if t == nil {
		return false
	}
	if a.channel == nil && a.call == nil {
		a.channel = Made(make(chan time.Time, 1))
	}
	a.timer = t.StartTimer(d, period, func(firer *sched.Thread) {
		if a.call != nil {
			Go(a.call)
		} else {
			firer.Offer([]sched.Case{To(a.channel, "").Case(firer.Now()).controlled()})
		}
	})
	return a.timer != nil
}

// stop takes back a time that has not been received, as the real timers do.
func (a *alarm) stop() bool {
	stopped := a.timer != nil && a.timer.Stop()
	select {
	case <-a.channel:
		return true
	default:
		return stopped
	}
}

// NewTimer stands for time.NewTimer.
func NewTimer(d time.Duration) *Timer {
	t := new(Timer)
	if t.start(d, 0) {
		t.C = t.channel
	} else {
		t.real = time.NewTimer(d)
		t.C = t.real.C
	}
	return t
}

// AfterFunc stands for time.AfterFunc.
func AfterFunc(d time.Duration, f func()) *Timer {
	t := &Timer{alarm: alarm{call: f}}
	if !t.start(d, 0) {
		t.real = time.AfterFunc(d, f)
	}
	return t
}

// After stands for time.After.
func After(d time.Duration) <-chan time.Time { return NewTimer(d).C }

// Stop stands for the method of time.Timer.
func (t *Timer) Stop() bool {
	if t.real != nil {
		return t.real.Stop()
	}
	return t.stop()
}

// Reset stands for the method of time.Timer.
func (t *Timer) Reset(d time.Duration) bool {
	if t.real != nil {
		return Uncontrolled(t.real.Reset, "a timer that was made before the execution")(d)
	}
	defer t.start(d, 0)
	return t.stop()
}

// NewTicker stands for time.NewTicker.
func NewTicker(d time.Duration) *Ticker {
	t := new(Ticker)
	if d > 0 && t.start(d, d) {
		t.C = t.channel
	} else {
		t.real = time.NewTicker(d)
		t.C = t.real.C
	}
	return t
}

// Tick stands for time.Tick.
func Tick(d time.Duration) <-chan time.Time {
	if d <= 0 {
		return nil
	}
	return NewTicker(d).C
}

// Stop stands for the method of time.Ticker.
func (t *Ticker) Stop() {
	if t.real != nil {
		t.real.Stop()
	} else {
		t.stop()
	}
}

// Reset stands for the method of time.Ticker.
func (t *Ticker) Reset(d time.Duration) {
	switch {
	case t.real != nil:
		t.real.Reset(d)
	case d <= 0:
		panic("non-positive interval for Ticker.Reset")
	default:
		t.stop()
		t.start(d, d)
	}
}
