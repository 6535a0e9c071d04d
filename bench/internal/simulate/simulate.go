// Package simulate makes histories from a seed.
//
// At each tick a thread is drawn evenly, and takes its next step: it calls an operation,
// takes effect, or returns. Half of the changes add, and half remove.
package simulate

import (
	"container/heap"
	"math/rand/v2"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// A Workload says what history to make.
type Workload struct {
	// Model is stack, queue, priority-queue, set or register.
	Model        string
	Ops, Threads int
	// Values is how many values or keys there are, or 0 for all to be distinct. A register
	// with few values has cas too.
	Values int
	// Peeks and Crashed are shares of the operations.
	Peeks, Crashed float64
	// Wrong is how many results in the second half are changed.
	Wrong int
	Seed  uint64
}

// Empty is the result of an operation that found nothing.
const Empty = -1

// An Op is an operation in plain numbers. A boolean result is 0 or 1.
type Op struct {
	Name         string
	Thread       int
	Arg, Next    int // Next is the new value of a cas
	Result       int
	Call, Return int64
	Pending      bool
}

var names = map[string][3]string{
	"stack": {"push", "pop", "peek"}, "queue": {"enq", "deq", "peek"}, "priority-queue": {"insert", "poll", "peek"},
	"set": {"add", "remove", "contains"}, "register": {"write", "cas", "read"},
}

// Generate returns the operations in order of call.
func (w Workload) Generate() []Op {
	r := rand.New(rand.NewPCG(w.Seed, 0))
	s := &state{Workload: w, rand: r, members: map[int]bool{}, held: Empty}
	if w.Model == "priority-queue" && w.Values == 0 {
		s.fresh = r.Perm(w.Ops)
	}
	type thread struct{ op, phase int }
	ops, threads := make([]Op, 0, w.Ops), make([]thread, w.Threads)
	for now, open := int64(1), 0; len(ops) < w.Ops || open > 0; now++ {
		id := r.IntN(w.Threads)
		t := &threads[id]
		switch {
		case t.phase == 0 && len(ops) == w.Ops:
			continue
		case t.phase == 0:
			op := s.draw()
			op.Thread, op.Call, op.Pending = id, now, r.Float64() < w.Crashed
			t.op, ops, open = len(ops), append(ops, op), open+1
		case t.phase == 1 && (!ops[t.op].Pending || r.IntN(2) == 0):
			s.apply(&ops[t.op])
		case t.phase == 2:
			ops[t.op].Return, open = now, open-1
		}
		t.phase = (t.phase + 1) % 3
	}
	s.spoil(ops[len(ops)/2:])
	return ops
}

type state struct {
	Workload
	rand    *rand.Rand
	fresh   []int
	drawn   int
	items   maxHeap
	members map[int]bool
	held    int
}

func (s *state) value() int {
	switch s.drawn++; {
	case s.Values > 0:
		return s.rand.IntN(s.Values)
	case s.fresh != nil:
		return s.fresh[s.drawn-1]
	}
	return s.drawn
}

func (s *state) draw() Op {
	name, choice := names[s.Model], s.rand.IntN(2)
	switch {
	case s.Model == "register" && s.Values == 0:
		choice *= 2
	case s.Model == "register" || s.Model == "set":
		choice = s.rand.IntN(3)
	case s.rand.Float64() < s.Peeks:
		choice = 2
	}
	op := Op{Name: name[choice]}
	if choice == 0 || s.Model == "set" || op.Name == "cas" {
		op.Arg = s.value()
	}
	if op.Name == "cas" {
		op.Next = s.value()
	}
	return op
}

func number(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (s *state) apply(op *Op) {
	switch op.Name {
	case "push", "enq":
		s.items = append(s.items, op.Arg)
	case "insert":
		heap.Push(&s.items, op.Arg)
	case "add", "remove":
		op.Result = number(s.members[op.Arg] != (op.Name == "add"))
		s.members[op.Arg] = op.Name == "add"
	case "contains":
		op.Result = number(s.members[op.Arg])
	case "write":
		s.held = op.Arg
	case "read":
		op.Result = s.held
	case "cas":
		if op.Result = number(s.held == op.Arg); op.Result == 1 {
			s.held = op.Next
		}
	default:
		s.take(op)
	}
}

func (s *state) take(op *Op) {
	switch last := len(s.items) - 1; {
	case last < 0:
		op.Result = Empty
	case op.Name == "pop":
		op.Result, s.items = s.items[last], s.items[:last]
	case op.Name == "deq":
		op.Result, s.items = s.items[0], s.items[1:]
	case op.Name == "poll":
		op.Result = heap.Pop(&s.items).(int)
	case s.Model == "stack":
		op.Result = s.items[last]
	default:
		op.Result = s.items[0]
	}
}

// spoil changes some results. A removal swaps its result with one from a little earlier,
// so that counting the values shows nothing wrong.
func (s *state) spoil(ops []Op) {
	target := map[string]string{"set": "contains", "register": "read"}[s.Model]
	var targets []*Op
	for i := range ops {
		if op := &ops[i]; !op.Pending && (op.Name == target || target == "" && op.Name == names[s.Model][1]) {
			targets = append(targets, op)
		}
	}
	back := min(4*s.Threads, len(targets)-1)
	for n := 0; n < s.Wrong && back > 0; n++ {
		k := back + s.rand.IntN(len(targets)-back)
		switch op, earlier := targets[k], targets[k-back]; {
		case s.Model == "set":
			op.Result = 1 - op.Result
		case s.Model == "register" && s.Values > 0:
			op.Result = (op.Result + 1 + s.rand.IntN(s.Values-1)) % s.Values
		case s.Model == "register":
			op.Result = earlier.Result
		default:
			op.Result, earlier.Result = earlier.Result, op.Result
		}
	}
}

type maxHeap []int

func (h maxHeap) Len() int           { return len(h) }
func (h maxHeap) Less(i, j int) bool { return h[i] > h[j] }
func (h maxHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *maxHeap) Push(x any)        { *h = append(*h, x.(int)) }

func (h *maxHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// History returns the operations as linpoint has them.
func History(ops []Op) *histories.History {
	h := new(histories.History)
	for i, op := range ops {
		o := histories.Operation{Op: models.Op{Name: op.Name, Pending: op.Pending}, Call: op.Call, Return: op.Return, Thread: models.Of(op.Thread), Line: i + 1}
		switch op.Name {
		case "push", "enq", "insert", "write":
			o.Args = []models.Value{models.Of(op.Arg)}
		case "add", "remove", "contains":
			o.Args, o.Result = []models.Value{models.Of(op.Arg)}, models.Of(op.Result == 1)
		case "cas":
			o.Args, o.Result = []models.Value{models.Of(op.Arg), models.Of(op.Next)}, models.Of(op.Result == 1)
		default:
			if op.Result != Empty {
				o.Result = models.Of(op.Result)
			}
		}
		h.Add(o)
	}
	return h
}
