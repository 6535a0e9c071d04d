package ledger

import (
	"bytes"
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A Kind is a kind of fault.
type Kind uint8

// The kinds. ABA is a use after free: of a pointer, to a node that has been freed since.
const (
	UseAfterFree Kind = iota
	DoubleFree
	Leak
)

// A Finding is a fault in words.
type Finding struct {
	Kind    Kind
	Message string
	Details []string
	// Op is the operation at fault, or negative. Instant is that of its step, if it was observed.
	Op      int
	Instant int64
}

type cause uint8

const (
	touchedFree cause = iota
	touchedReused
	writtenFree
	aba
	retiredTwice
	freedTwice
	neverFreed
	neverRetired
)

func (c cause) kind() Kind {
	switch {
	case c <= aba:
		return UseAfterFree
	case c <= freedTwice:
		return DoubleFree
	}
	return Leak
}

type fault struct {
	cause   cause
	node    *Node
	state   verb // that the node was in
	event   event
	story   []event
	instant int64
	others  int // nodes that leaked in the same way
}

// report keeps the first fault of each kind, and the first ABA. The rest follow from those.
func (b *Book) report(c cause, n *Node, e event, seen *sighting) {
	if slices.ContainsFunc(b.faults, func(f fault) bool { return f.cause.kind() == c.kind() && (f.cause == aba) == (c == aba) }) {
		return
	}
	f := fault{cause: c, node: n, state: n.state, event: e}
	from := n.life
	if c == freedTwice && n.state == allocated {
		from--
	}
	if seen != nil {
		if from = seen.read.life; seen.read.verb != allocated {
			f.story = append(f.story, seen.read)
		}
		if seen.wasTouched() {
			f.story = append(f.story, seen.touch)
		}
	}
	f.story = append(append(f.story, n.since(from)...), e)
	slices.SortStableFunc(f.story, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	f.instant, _ = sched.Current().ObservedStep()
	b.faults = append(b.faults, f)
}

// inspect finds a plain write to a free node, which no call announces. After any other fault, such
// a write is only to be expected.
func (b *Book) inspect(n *Node) {
	if len(b.faults) == 0 && n.state == freed && !bytes.Equal(n.bytes(), n.remains) {
		b.faults = append(b.faults, fault{cause: writtenFree, node: n, event: event{op: closingOp, time: b.time}, story: n.since(n.life)})
	}
}

// since returns the events of a node from the start of one of its lives.
func (n *Node) since(life int) []event {
	return n.events[slices.IndexFunc(n.events, func(e event) bool { return e.life >= life }):]
}

// Name returns what reports call the node: A to Z, then A2, and so on.
func (n *Node) Name() string {
	name := string(rune('A' + n.number%26))
	if n.number >= 26 {
		name += fmt.Sprint(n.number/26 + 1)
	}
	return name
}

// Findings returns the faults, in the order in which they happened.
func (b *Book) Findings() (findings []Finding) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, f := range b.faults {
		findings = append(findings, Finding{f.cause.kind(), b.explain(f), b.tell(f.node, f.story), f.event.op, f.instant})
	}
	return findings
}

// Story tells of a node's life up to one of the book's Changes.
func (b *Book) Story(change int) []string {
	n, count := b.nodes[b.changes[change].Node], 0
	for _, c := range b.changes[:change+1] {
		if c.Node == n.number {
			count++
		}
	}
	last := n.events[count-1]
	return b.tell(n, slices.DeleteFunc(slices.Clone(n.since(last.life)), func(e event) bool { return e.time > last.time }))
}

func (b *Book) explain(f fault) string {
	actor, node, others := b.actor(f.event), "node "+f.node.Name(), ""
	if f.others > 0 {
		others = fmt.Sprintf("; so it is with %d more", f.others)
	}
	switch {
	case f.cause == touchedFree:
		return fmt.Sprintf("%s touched %s, which had been freed", actor, node)
	case f.cause == touchedReused:
		return fmt.Sprintf("%s touched %s, which had been freed and reused since it read the pointer", actor, node)
	case f.cause == writtenFree:
		return node + " was written after it had been freed, through a pointer that the structure or the scheme had kept"
	case f.cause == aba:
		return fmt.Sprintf("ABA: a compare-and-swap of %s found %s and succeeded, but the node had been freed and reused since it looked into it", actor, node)
	case f.cause == neverFreed:
		return fmt.Sprintf("%s was retired, and was still not freed when every thread had left%s", node, others)
	case f.cause == neverRetired:
		return fmt.Sprintf("%s is no longer in the structure, and was never retired%s", node, others)
	case f.state == allocated && f.node.life > 1:
		return fmt.Sprintf("%s %s %s, which had been freed and was in use again", actor, verbs[f.event.verb], node)
	case f.state == allocated:
		return fmt.Sprintf("%s freed %s, which had not been retired", actor, node)
	}
	return fmt.Sprintf("%s %s %s, which had been %s already", actor, verbs[f.event.verb], node, verbs[f.state])
}

var verbs = [...]string{allocated: "allocated", retired: "retired", freed: "freed", read: "found", touched: "touched", swapped: "swapped"}

func (b *Book) tell(n *Node, story []event) []string {
	const ends = 6
	var lines []string
	for _, e := range story {
		lines = append(lines, fmt.Sprintf("  %-9s by %s, at %s", verbs[e.verb], b.actor(e), e.where()))
	}
	if hidden := len(lines) - 2*ends; hidden > 1 {
		lines = slices.Replace(lines, ends, ends+hidden, fmt.Sprintf("  … %d more …", hidden))
	}
	return append([]string{"node " + n.Name() + " was"}, lines...)
}

func (b *Book) actor(e event) string {
	switch {
	case e.thread == outsider:
		return "a goroutine that the subject started"
	case e.op == closingOp:
		return "the clean-up after the scenario"
	case e.op == sched.NoOp || e.op >= len(b.scenario.Calls):
		return "the constructor"
	}
	return fmt.Sprintf("%.80s on %s", b.scenario.Calls[e.op].Op().Call(), sched.ThreadName(e.thread))
}

// where returns the innermost line of the subject's code.
func (e event) where() string {
	var stack []runtime.Frame
	frames := runtime.CallersFrames(slices.DeleteFunc(e.place[:], func(pc uintptr) bool { return pc == 0 }))
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		stack = append(stack, frame)
	}
	var site *sched.Site
	// A method value has a wrapper, which is no line of anyone's.
	stack = slices.DeleteFunc(stack, func(f runtime.Frame) bool { return strings.HasSuffix(f.Function, "-fm") })
	if stack = sched.SubjectFrames(stack); len(stack) > 0 {
		site = &sched.Site{File: stack[0].File, Line: stack[0].Line}
	}
	return site.String()
}
