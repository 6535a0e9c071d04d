package gcd

import "github.com/linpoint/linpoint/harness/lin"

// halves is a helper that begins by halving an even number. That keeps the divisor only if the
// other number is odd.
type halves struct{ List }

func (l *halves) Help() {
	x := l.offer.Swap(nil)
	lin.Candidate()
	if x == nil {
		return
	}
	if b := x.b.Load(); b%2 == 0 && b > x.a.Load() {
		x.b.Store(b / 2)
	}
	x.help()
}
