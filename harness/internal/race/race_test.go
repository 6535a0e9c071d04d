package race

import (
	"testing"
	"unsafe"

	"pgregory.net/rapid"
)

type event struct {
	Kind, Thread, Other int
	At, Size            int
	Write, Atomic       bool
}

const (
	access = iota
	acquire
	release
	order
)

// racy closes happens-before over all the events, and compares every pair of accesses.
func racy(events []event) bool {
	before := make([]map[int]bool, len(events))
	for j, b := range events {
		before[j] = map[int]bool{}
		for i, a := range events[:j] {
			if a.Thread == b.Thread || a.Kind == order && a.Other == b.Thread || a.Kind == release && b.Kind == acquire && a.Other == b.Other {
				before[j][i] = true
				for k := range before[i] {
					before[j][k] = true
				}
			}
		}
		for i, a := range events[:j] {
			overlap := a.At < b.At+b.Size && b.At < a.At+a.Size
			if a.Kind == access && b.Kind == access && overlap && (a.Write || b.Write) && (!a.Atomic || !b.Atomic) && !before[j][i] {
				return true
			}
		}
	}
	return false
}

func TestAgreesWithHappensBefore(t *testing.T) {
	var d Detector
	memory, objects := new([40]byte), new([3]int)
	small := rapid.IntRange(0, 2)
	draw := rapid.Custom(func(t *rapid.T) event {
		return event{
			rapid.IntRange(access, order).Draw(t, "kind"), small.Draw(t, "thread"), small.Draw(t, "other"),
			rapid.IntRange(0, 20).Draw(t, "at"), rapid.IntRange(1, 12).Draw(t, "size"), rapid.Bool().Draw(t, "write"), rapid.Bool().Draw(t, "atomic"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		events := rapid.SliceOfN(draw, 12, 30).Draw(t, "events")
		d.Reset()
		for n, e := range events {
			switch e.Kind {
			case access:
				d.Access(Access{"", uint8(e.Thread), e.Write, e.Atomic}, unsafe.Pointer(&memory[e.At]), uintptr(e.Size))
			case acquire:
				d.Acquire(e.Thread, unsafe.Pointer(&objects[e.Other]))
			case release:
				d.Release(e.Thread, unsafe.Pointer(&objects[e.Other]))
			case order:
				d.Order(e.Thread, e.Other)
			}
			if got, want := len(d.Races) > 0, racy(events[:n+1]); got != want {
				t.Fatalf("after event %d, a race: %v, want %v", n, got, want)
			}
		}
	})
}

func TestTableAgreesWithAMap(t *testing.T) {
	var fast table
	memory := new([4000]byte)
	rapid.Check(t, func(t *rapid.T) {
		fast.reset()
		plain := map[int]int32{}
		for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(memory)-1), 0, 600).Draw(t, "keys") {
			if got := fast.get(unsafe.Pointer(&memory[i])); got != plain[i] {
				t.Fatalf("key %d has %d, want %d", i, got, plain[i])
			}
			*fast.at(unsafe.Pointer(&memory[i]))++
			plain[i]++
		}
	})
}
