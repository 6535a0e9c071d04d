package herlihywing

import "github.com/linpoint/linpoint/harness/lin"

// marked marks a dequeue where it takes its value. One that finds none may have taken
// effect at either end.
type marked struct{ Queue[int] }

func (q *marked) TryDequeue() (int, bool) {
	lin.Candidate()
	v, ok := q.Queue.TryDequeue()
	if ok {
		lin.Here()
	} else {
		lin.Candidate()
	}
	return v, ok
}

// markedAtReserve is correct code that marks an enqueue where it reserves its slot. A
// dequeue passes over that slot until it is filled, and takes a later one, or none.
type markedAtReserve struct{ marked }

func (q *markedAtReserve) Enqueue(v int) {
	i := q.back.Add(1) - 1
	lin.Here()
	q.items.at(i).Store(&v)
	q.stored.Add(1)
}

// markedAtStore is correct code that marks an enqueue where it fills its slot. Once
// two are filled, the earlier slot is taken first, whichever was filled first.
type markedAtStore struct{ marked }

func (q *markedAtStore) Enqueue(v int) {
	q.items.at(q.back.Add(1) - 1).Store(&v)
	lin.Here()
	q.stored.Add(1)
}
