package msqueue

import "github.com/linpoint/linpoint/harness/lin"

// storeNotCAS links its node over any that was linked since it found the end.
type storeNotCAS struct{ Queue[int] }

func (q *storeNotCAS) Enqueue(v int) {
	n := &node[int]{value: v}
	for {
		t := q.tail.Load()
		if next := t.next.Load(); next != nil {
			q.tail.CompareAndSwap(t, next)
			continue
		}
		t.next.Store(n)
		lin.Here()
		q.tail.CompareAndSwap(t, n)
		return
	}
}
