package goroutine

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
)

// Number returns the number by which stack dumps name the calling goroutine.
func Number() uint64 {
	var buffer [64]byte
	words := strings.Fields(string(buffer[:runtime.Stack(buffer[:], false)]))
	n, _ := strconv.ParseUint(words[1], 10, 64)
	return n
}

// A Dump is the stacks of all goroutines at one moment.
type Dump string

// TakeDump stops the world to take a Dump.
func TakeDump() Dump {
	for buffer := make([]byte, 1<<16); ; buffer = make([]byte, 4*len(buffer)) {
		if n := runtime.Stack(buffer, true); n < len(buffer) {
			return Dump("\n\n" + string(buffer[:n]))
		}
	}
}

// Find returns what the numbered goroutine is doing, such as "running" or "chan
// receive", and its frames, innermost first.
func (d Dump) Find(number uint64) (state string, frames []runtime.Frame) {
	_, rest, _ := strings.Cut(string(d), fmt.Sprintf("\n\ngoroutine %d ", number))
	stack, _, _ := strings.Cut(rest, "\n\n")
	lines := strings.Split(stack, "\n")
	_, state, _ = strings.Cut(lines[0], "[")
	if end := strings.IndexAny(state, ",]"); end >= 0 {
		state = state[:end]
	}
	for i := 2; i < len(lines); i++ {
		position, isPosition := strings.CutPrefix(lines[i], "\t")
		args, colon := strings.LastIndex(lines[i-1], "("), strings.LastIndex(position, ":")
		if !isPosition || args < 0 || colon < 0 || strings.HasPrefix(lines[i-1], "created by ") {
			continue
		}
		digits, _, _ := strings.Cut(position[colon+1:], " ")
		line, _ := strconv.Atoi(digits)
		frames = append(frames, runtime.Frame{Function: lines[i-1][:args], File: position[:colon], Line: line})
	}
	return state, frames
}

// HasChildOf reports whether a goroutine that the numbered one started is alive.
func (d Dump) HasChildOf(number uint64) bool {
	return strings.Contains(string(d), fmt.Sprintf(" in goroutine %d\n", number))
}

// Frames returns the innermost frames of the calling goroutine.
func Frames() (stack []runtime.Frame) {
	pcs := make([]uintptr, 64)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		stack = append(stack, frame)
	}
	return stack
}
