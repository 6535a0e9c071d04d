package msqueue

import "github.com/linpoint/linpoint/harness/lin"

// markedAtRecheck is correct code that does without the prophecy, and marks an empty
// dequeue where it knows the answer. A value may have been enqueued by then.
type markedAtRecheck struct{ Queue[int] }

func (q *markedAtRecheck) Dequeue() (int, bool) {
	if h := q.head.Load(); h.next.Load() == nil && h == q.head.Load() {
		lin.Here()
		return 0, false
	}
	return q.Queue.Dequeue()
}
