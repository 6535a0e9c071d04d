package herlihywing

// rereadsBack scans on into slots that were reserved after it began. Having passed a
// slot that was not yet filled, it can take a value that was enqueued after that one.
type rereadsBack struct{ Queue[int] }

func (q *rereadsBack) TryDequeue() (int, bool) {
	for i := int64(0); i < q.back.Load(); i++ {
		if item := q.items.at(i).Swap(nil); item != nil {
			return *item, true
		}
	}
	return q.Queue.TryDequeue()
}
