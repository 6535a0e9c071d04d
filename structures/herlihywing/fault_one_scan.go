package herlihywing

// oneScan reports an empty queue after one scan. Another thread may have enqueued
// beyond the end of that scan before it took the value that the scan was coming to.
type oneScan struct{ Queue[int] }

func (q *oneScan) TryDequeue() (int, bool) { return q.scan() }
