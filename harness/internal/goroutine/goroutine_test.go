package goroutine

import (
	"strings"
	"testing"
	"unsafe"
)

func TestIDTellsAChildFromItsParent(t *testing.T) {
	own, child := ID(), make(chan uintptr)
	go func() { child <- ID() }()
	var deep func(n int) uintptr
	deep = func(n int) uintptr { // moves the stack
		if n == 0 {
			return ID()
		}
		return deep(n - 1)
	}
	if other := <-child; other == own || deep(100_000) != own {
		t.Fatalf("this version of Go keeps goroutines elsewhere: %#x, %#x", own, other)
	}
}

//go:noinline
func here() Returns { return Place() }

func TestPlaceTellsCallersApart(t *testing.T) {
	var same [2]Returns
	for i := range same {
		same[i] = here()
	}
	if other := here(); same[0] != same[1] || other == same[0] {
		t.Fatalf("this version of Go keeps frames otherwise: %x, %x", same, other)
	}
}

func TestDumpFindsAGoroutine(t *testing.T) {
	go func() { <-t.Context().Done() }()
	dump := TakeDump()
	state, stack := dump.Find(Number())
	if state != "running" || len(stack) < 2 || !strings.HasSuffix(stack[1].File, "goroutine_test.go") || !dump.HasChildOf(Number()) {
		t.Fatalf("this version of Go writes dumps otherwise: %q, %v", state, stack)
	}
}

var kept unsafe.Pointer

func TestSharedKeepsNothingOnTheStack(t *testing.T) {
	if global := unsafe.Pointer(&kept); Shared(global) != global {
		t.Error("a global variable is taken to be on the stack")
	}
	moved := testing.AllocsPerRun(1, func() {
		var local int
		kept = Shared(unsafe.Pointer(&local))
	}) > 0
	if moved != (kept != nil) {
		t.Fatalf("this version of Go keeps stacks otherwise: moved to the heap: %v, kept: %p", moved, kept)
	}
}
