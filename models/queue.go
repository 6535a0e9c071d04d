package models

import (
	"errors"
	"slices"
)

// Queue returns the model of a first-in, first-out queue: enq(v), deq() and
// peek(). The last two give null when it is empty. A state is a list, front
// first.
func Queue() *Model {
	return queueSpec("queue", Method1("enq", func(q queue, v Value) (queue, None) { return q.enq(v), None{} })).builtin()
}

// BoundedQueue is [Queue] with a capacity: enq(v) gives false, and does nothing,
// when it is full. A state is {"capacity": n, "items": list}, or the capacity
// alone. With a capacity of 0, the model cannot be used until it has an initial
// state.
func BoundedQueue(capacity int) *Model {
	spec := queueSpec("bounded-queue", Method1("enq", func(q queue, v Value) (queue, bool) {
		if q.size >= q.capacity {
			return q, false
		}
		return q.enq(v), true
	}).readOnlyIf(boolValue(false)))
	spec.Init.capacity = capacity
	items, parseItems := spec.Show, spec.Parse
	spec.Show = func(q queue) Value { return objectValue([]member{{"capacity", Of(q.capacity)}, {"items", items(q)}}) }
	spec.Parse = func(v Value) (queue, error) {
		if v.kind == kindInt {
			v = objectValue([]member{{"capacity", v}})
		}
		state, err := As[struct {
			Capacity int
			Items    []Value
		}](v)
		q, _ := parseItems(List(state.Items...)) // any list will do
		if q.capacity = state.Capacity; err != nil || q.capacity < max(q.size, 1) {
			return q, errors.New(`give a capacity of at least 1, or {"capacity": n, "items": [...]} with at most n items`)
		}
		return q, nil
	}
	m := spec.builtin()
	if capacity < 1 {
		m.unready = errors.New("the bounded-queue model needs its capacity as the initial state")
	}
	return m
}

func queueSpec(name string, enq Method[queue]) Spec[queue] {
	return Spec[queue]{
		Name: name,
		Methods: []Method[queue]{
			enq,
			Method0("deq", queue.deq),
			Method0("peek", func(q queue) (queue, Value) {
				_, front := q.deq()
				return q, front
			}).ReadOnly(),
		},
		Equal: queue.equal,
		Hash:  func(q queue) uint64 { return q.hash },
		Show: func(q queue) Value {
			items := make([]Value, q.size)
			for i := range slices.Backward(items) {
				items[i], q.last = q.last.value, q.last.previous
			}
			return List(items...)
		},
		Parse: parseItems(queue.enq),
	}
}

// A queue is the last few links of an immutable chain of everything enqueued.
type queue struct {
	last     *link
	size     int
	capacity int // of a bounded queue
	// hash is the sum of each item's hash times hashBase to the power of the
	// number of items behind it, and weight is hashBase to the power of size.
	hash, weight uint64
}

// hashBase is odd, so multiplying by hashInverse undoes multiplying by it.
const (
	hashBase    = 0x9e3779b97f4a7c15
	hashInverse = 0xf1de83e19937733d
)

// A link's jump pointer reaches any earlier link in logarithmic time (Myers,
// "An applicative random-access stack").
type link struct {
	value          Value
	previous, jump *link
	depth          int
}

func (q queue) enq(v Value) queue {
	l := &link{value: v}
	if q.size == 0 {
		l.jump = l
		return queue{l, 1, q.capacity, hashOf(v), hashBase}
	}
	p := q.last
	l.previous, l.jump, l.depth = p, p, p.depth+1
	if p.depth-p.jump.depth == p.jump.depth-p.jump.jump.depth {
		l.jump = p.jump.jump
	}
	return queue{l, q.size + 1, q.capacity, q.hash*hashBase + hashOf(v), q.weight * hashBase}
}

func (q queue) deq() (queue, Value) {
	if q.size == 0 {
		return q, Value{}
	}
	front := q.last
	for depth := q.last.depth - q.size + 1; front.depth > depth; {
		if front.jump.depth >= depth {
			front = front.jump
		} else {
			front = front.previous
		}
	}
	weight := q.weight * hashInverse
	return queue{q.last, q.size - 1, q.capacity, q.hash - hashOf(front.value)*weight, weight}, front.value
}

func (q queue) equal(r queue) bool {
	if q.size != r.size || q.hash != r.hash {
		return false
	}
	for a, b, n := q.last, r.last, q.size; n > 0 && a != b; a, b, n = a.previous, b.previous, n-1 {
		if a.value != b.value {
			return false
		}
	}
	return true
}
