package msqueue

import "github.com/linpoint/linpoint/harness/lin"

// noHelp waits for a lagging tail to be moved on by the enqueue that left it behind.
type noHelp struct{ Queue[int] }

func (q *noHelp) Enqueue(v int) {
	n := &node[int]{value: v}
	t := q.tail.Load()
	for !t.next.CompareAndSwap(nil, n) {
		t = q.tail.Load()
	}
	lin.Here()
	q.tail.CompareAndSwap(t, n)
}
