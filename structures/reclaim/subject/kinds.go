package subject

import (
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/models"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// A Counter counts from 0. Inc returns the new count.
type Counter interface {
	Domain() *reclaim.Domain
	Inc(*reclaim.Thread) int64
	Read(*reclaim.Thread) int64
}

// A Stack is last in, first out.
type Stack interface {
	Domain() *reclaim.Domain
	Push(*reclaim.Thread, int)
	Pop(*reclaim.Thread) (int, bool)
	Peek(*reclaim.Thread) (int, bool)
}

// A Queue is first in, first out.
type Queue interface {
	Domain() *reclaim.Domain
	Enqueue(*reclaim.Thread, int)
	Dequeue(*reclaim.Thread) (int, bool)
	Peek(*reclaim.Thread) (int, bool)
}

// A Set holds each key at most once. Add and Remove report whether they changed it.
type Set interface {
	Domain() *reclaim.Domain
	Add(*reclaim.Thread, int) bool
	Remove(*reclaim.Thread, int) bool
	Contains(*reclaim.Thread, int) bool
}

// OfCounter describes a counter. All of its writes are increments.
func OfCounter[S Counter](name string, construct func(reclaim.Scheme) S) Structure {
	workload := func(s reclaim.Scheme, _ int) Workload {
		c := Counter(construct(s))
		inc := func(t *reclaim.Thread, _ int) { c.Inc(t) }
		return Workload{c.Domain(), func(t *reclaim.Thread, _ int) { c.Read(t) }, inc, inc}
	}
	return New(name, construct, workload, harness.Model(models.Counter()),
		harness.Op0("Inc", func(c S) int64 { return call(c, c.Inc) }),
		harness.Op0("Read", func(c S) int64 { return call(c, c.Read) }))
}

// OfStack describes a stack. Its reads are peeks.
func OfStack[S Stack](name string, construct func(reclaim.Scheme) S) Structure {
	workload := func(s reclaim.Scheme, _ int) Workload {
		c := Stack(construct(s))
		return Workload{c.Domain(), func(t *reclaim.Thread, _ int) { c.Peek(t) }, c.Push, func(t *reclaim.Thread, _ int) { c.Pop(t) }}
	}
	return New(name, construct, workload, harness.Model(models.Stack()),
		harness.Op1("Push", func(c S, v int) models.None { return put(c, c.Push, v) }),
		harness.Op0("Pop", func(c S) any { return get(c, c.Pop) }),
		harness.Op0("Peek", func(c S) any { return get(c, c.Peek) }))
}

// OfQueue describes a queue. Its reads are peeks.
func OfQueue[S Queue](name string, construct func(reclaim.Scheme) S) Structure {
	workload := func(s reclaim.Scheme, _ int) Workload {
		c := Queue(construct(s))
		return Workload{c.Domain(), func(t *reclaim.Thread, _ int) { c.Peek(t) }, c.Enqueue, func(t *reclaim.Thread, _ int) { c.Dequeue(t) }}
	}
	return New(name, construct, workload, harness.Model(models.Queue()),
		harness.Op1("Enqueue", func(c S, v int) models.None { return put(c, c.Enqueue, v) }),
		harness.Op0("Dequeue", func(c S) any { return get(c, c.Dequeue) }),
		harness.Op0("Peek", func(c S) any { return get(c, c.Peek) }))
}

// OfSet describes a set. Its constructor is told about how many keys it will hold. For the
// harness that is 2, so that keys meet in the buckets of a hash table.
func OfSet[S Set](name string, construct func(s reclaim.Scheme, size int) S) Structure {
	workload := func(s reclaim.Scheme, size int) Workload {
		c := Set(construct(s, size))
		return Workload{
			Domain: c.Domain(),
			Read:   func(t *reclaim.Thread, key int) { c.Contains(t, key) },
			Insert: func(t *reclaim.Thread, key int) { c.Add(t, key) },
			Remove: func(t *reclaim.Thread, key int) { c.Remove(t, key) },
		}
	}
	op := func(name string, method func(S, *reclaim.Thread, int) bool) harness.Option {
		return harness.Op1(name, func(c S, key int) bool {
			return call(c, func(t *reclaim.Thread) bool { return method(c, t, key) })
		})
	}
	return New(name, func(s reclaim.Scheme) S { return construct(s, 2) }, workload, harness.Model(models.Set()),
		op("Add", S.Add), op("Remove", S.Remove), op("Contains", S.Contains))
}

type pooled interface{ Domain() *reclaim.Domain }

func call[R any](c pooled, method func(*reclaim.Thread) R) (result R) {
	c.Domain().With(func(t *reclaim.Thread) { result = method(t) })
	return result
}

func put(c pooled, method func(*reclaim.Thread, int), v int) models.None {
	c.Domain().With(func(t *reclaim.Thread) { method(t, v) })
	return models.None{}
}

// get returns a value, or nil for none, as the models do.
func get(c pooled, method func(*reclaim.Thread) (int, bool)) any {
	return call(c, func(t *reclaim.Thread) any {
		if v, ok := method(t); ok {
			return v
		}
		return nil
	})
}
