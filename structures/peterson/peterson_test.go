package peterson

import "testing"

func TestMisusePanics(t *testing.T) {
	for want, misuse := range map[string]func(*Mutex[int]){
		"peterson: the sides are 0 and 1, not 2":                 func(m *Mutex[int]) { m.Lock(2) },
		"peterson: Lock by the side that holds the lock":         func(m *Mutex[int]) { m.Lock(0) },
		"peterson: Unlock by a side that does not hold the lock": func(m *Mutex[int]) { m.Unlock(1) },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if got := recover(); got != want {
					t.Errorf("got %v", got)
				}
			}()
			m := New(0)
			m.Lock(0)
			misuse(m)
		})
	}
}
