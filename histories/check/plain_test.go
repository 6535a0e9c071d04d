package check_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/linpoint/linpoint/models"
)

// This file has a second, plain definition of each model, which shares nothing with
// package models. One named model/variant has only some of the model's operations.

// A plainState is changed in place.
type plainState struct {
	Items []int
	Cells map[any]any
}

func (s plainState) clone() plainState { return plainState{slices.Clone(s.Items), maps.Clone(s.Cells)} }

func (s *plainState) get(key, absent any) any {
	if v, ok := s.Cells[key]; ok {
		return v
	}
	return absent
}

func (s *plainState) swap(key, absent, old, next any) bool {
	if s.get(key, absent) != old {
		return false
	}
	s.Cells[key] = next
	return true
}

// take returns the item at i, or nil if there are none, and removes it if asked.
func (s *plainState) take(i int, remove bool) any {
	if len(s.Items) == 0 {
		return nil
	}
	v := s.Items[i]
	if remove {
		s.Items = slices.Delete(s.Items, i, i+1)
	}
	return v
}

// A plainOp has a letter for each argument: k for a key, v for a value, s for a
// string, m for a list of changes, t for a transaction.
type plainOp struct {
	name, args string
	run        func(s *plainState, a []any) any
}

func container(add, remove string, pick func(items []int) int) []plainOp {
	insert := plainOp{add, "v", func(s *plainState, a []any) any { s.Items = append(s.Items, a[0].(int)); return nil }}
	take := plainOp{remove, "", func(s *plainState, _ []any) any { return s.take(pick(s.Items), true) }}
	return []plainOp{insert, insert, take, take, {"peek", "", func(s *plainState, _ []any) any { return s.take(pick(s.Items), false) }}}
}

// blocked is the result of an operation that cannot take effect.
type blocked struct{}

func blockedUnless(ready bool) any {
	if ready {
		return nil
	}
	return blocked{}
}

// outcomes returns the states that s may leave, if it is legal in the given one.
func (s sample) outcomes(model string, state plainState) (next []plainState) {
	if model == "unordered-queue" && s.Name == "deq" && len(state.Items) > 0 {
		for i, v := range state.Items {
			if after := state.clone(); s.Pending || v == s.result {
				after.take(i, true)
				next = append(next, after)
			}
		}
		return next
	}
	after := state.clone()
	if result := s.plain.run(&after, s.args); s.Pending || result == s.result && result != (blocked{}) {
		return []plainState{after}
	}
	return nil
}

func control(a any) any { return fmt.Sprint("control", a) }

var plainModels = map[string][]plainOp{
	"stack": container("push", "pop", func(items []int) int { return len(items) - 1 }),
	"queue": container("enq", "deq", func([]int) int { return 0 }),
	"priority-queue": container("insert", "poll", func(items []int) int {
		return slices.Index(items, slices.Max(append([]int{-1}, items...)))
	}),
	"min-priority-queue": container("insert", "poll", func(items []int) int {
		return slices.Index(items, slices.Min(append([]int{1 << 30}, items...)))
	}),
	"unordered-queue": container("enq", "deq", func(items []int) int { return len(items) / 2 })[:4],
	"bounded-queue": append(container("enq", "deq", func([]int) int { return 0 })[3:], plainOp{"enq", "v", func(s *plainState, a []any) any {
		room := len(s.Items) < 2
		if room {
			s.Items = append(s.Items, a[0].(int))
		}
		return room
	}}),
	"deque": {
		{"pushBack", "v", func(s *plainState, a []any) any { s.Items = append(s.Items, a[0].(int)); return nil }},
		{"pushFront", "v", func(s *plainState, a []any) any { s.Items = append([]int{a[0].(int)}, s.Items...); return nil }},
		{"popFront", "", func(s *plainState, _ []any) any { return s.take(0, true) }},
		{"popBack", "", func(s *plainState, _ []any) any { return s.take(len(s.Items)-1, true) }},
		{"peekFront", "", func(s *plainState, _ []any) any { return s.take(0, false) }},
		{"peekBack", "", func(s *plainState, _ []any) any { return s.take(len(s.Items)-1, false) }},
	},
	"mutex": {
		{"acquire", "", func(s *plainState, _ []any) any { return blockedUnless(s.swap(0, false, false, true)) }},
		{"release", "", func(s *plainState, _ []any) any { return blockedUnless(s.swap(0, false, true, false)) }},
		{"tryAcquire", "", func(s *plainState, _ []any) any { return s.swap(0, false, false, true) }},
	},
	"semaphore": {
		{"acquire", "", func(s *plainState, _ []any) any { return blockedUnless(s.take(0, true) != nil) }},
		{"release", "", func(s *plainState, _ []any) any { s.Items = append(s.Items, 0); return nil }},
		{"tryAcquire", "", func(s *plainState, _ []any) any { return s.take(0, true) != nil }},
	},
	"multi-register": {
		{"read", "k", func(s *plainState, a []any) any { return s.Cells[a[0]] }},
		{"write", "kk", func(s *plainState, a []any) any { s.Cells[a[0]] = a[1]; return nil }},
		{"txn", "t", func(s *plainState, a []any) any {
			steps := a[0].([][3]any)
			if s.Cells[steps[0][1]] != steps[0][2] {
				return blockedUnless(false)
			}
			s.Cells[steps[1][1]] = steps[1][2]
			return nil
		}},
	},
	"set/growing": {
		{"put", "v", func(s *plainState, a []any) any { s.Items = append(s.Items, a[0].(int)); return nil }},
		{"read", "", func(s *plainState, _ []any) any {
			return models.Of(slices.Compact(slices.Sorted(slices.Values(s.Items))))
		}},
	},
	"set/read": {
		{"add", "k", func(s *plainState, a []any) any { return s.swap(a[0], false, false, true) }},
		{"put", "k", func(s *plainState, a []any) any { s.Cells[a[0]] = true; return nil }},
		{"remove", "k", func(s *plainState, a []any) any { return s.swap(a[0], false, true, false) }},
		{"contains", "k", func(s *plainState, a []any) any { return s.get(a[0], false) }},
		{"read", "", func(s *plainState, _ []any) any {
			return models.Of(slices.DeleteFunc([]int{0, 1}, func(k int) bool { return s.Cells[k] != true }))
		}},
	},
	"register/plain": {
		{"write", "v", func(s *plainState, a []any) any { s.Cells[0] = a[0]; return nil }},
		{"read", "", func(s *plainState, _ []any) any { return s.Cells[0] }},
	},
	"set": {
		{"add", "k", func(s *plainState, a []any) any { return s.swap(a[0], false, false, true) }},
		{"remove", "k", func(s *plainState, a []any) any { return s.swap(a[0], false, true, false) }},
		{"contains", "k", func(s *plainState, a []any) any { return s.get(a[0], false) }},
	},
	"register": {
		{"write", "v", func(s *plainState, a []any) any { s.Cells[0] = a[0]; return nil }},
		{"read", "", func(s *plainState, _ []any) any { return s.Cells[0] }},
		{"cas", "vv", func(s *plainState, a []any) any { return s.swap(0, nil, a[0], a[1]) }},
	},
	"kv": {
		{"get", "k", func(s *plainState, a []any) any { return s.get(a[0], "") }},
		{"put", "ks", func(s *plainState, a []any) any { s.Cells[a[0]] = a[1]; return nil }},
		{"append", "ks", func(s *plainState, a []any) any {
			s.Cells[a[0]] = s.get(a[0], "").(string) + a[1].(string)
			return nil
		}},
	},
	"map": {
		{"load", "k", func(s *plainState, a []any) any { return s.Cells[a[0]] }},
		{"store", "kv", func(s *plainState, a []any) any { s.Cells[a[0]] = a[1]; return nil }},
		{"delete", "k", func(s *plainState, a []any) any { delete(s.Cells, a[0]); return nil }},
		{"swap", "kv", func(s *plainState, a []any) any { defer func() { s.Cells[a[0]] = a[1] }(); return s.Cells[a[0]] }},
		{"loadAndDelete", "k", func(s *plainState, a []any) any { defer delete(s.Cells, a[0]); return s.Cells[a[0]] }},
		{"loadOrStore", "kv", func(s *plainState, a []any) any {
			stored := s.swap(a[0], nil, nil, a[1])
			return [2]any{s.Cells[a[0]], !stored}
		}},
		{"compareAndSwap", "kvv", func(s *plainState, a []any) any { return s.swap(a[0], nil, a[1], a[2]) }},
		{"compareAndDelete", "kv", func(s *plainState, a []any) any { return s.swap(a[0], nil, a[1], nil) }},
	},
	"counter": {
		{"add", "v", func(s *plainState, a []any) any { s.Cells[0] = s.get(0, 0).(int) + a[0].(int); return s.Cells[0] }},
		{"inc", "", func(s *plainState, _ []any) any { s.Cells[0] = s.get(0, 0).(int) + 1; return s.Cells[0] }},
		{"read", "", func(s *plainState, _ []any) any { return s.get(0, 0) }},
	},
	"rdcss": {
		{"rdcss", "kkkkv", func(s *plainState, a []any) any {
			held := s.get(a[2], 0)
			if s.get(control(a[0]), 0) == a[1] {
				s.swap(a[2], 0, a[3], a[4])
			}
			return held
		}},
		{"read", "k", func(s *plainState, a []any) any { return s.get(a[0], 0) }},
		{"cas", "kkv", func(s *plainState, a []any) any { return s.swap(a[0], 0, a[1], a[2]) }},
		{"readControl", "k", func(s *plainState, a []any) any { return s.get(control(a[0]), 0) }},
		{"writeControl", "kk", func(s *plainState, a []any) any { s.Cells[control(a[0])] = a[1]; return nil }},
		{"casControl", "kkk", func(s *plainState, a []any) any { return s.swap(control(a[0]), 0, a[1], a[2]) }},
	},
	"mcas": {
		{"read", "k", func(s *plainState, a []any) any { return s.get(a[0], 0) }},
		{"mcas", "m", func(s *plainState, a []any) any {
			trial := s.clone()
			for _, c := range a[0].([][3]int) {
				if !trial.swap(c[0], 0, c[1], c[2]) {
					return false
				}
			}
			*s = trial
			return true
		}},
	},
}

// arguments draws arguments for op. The function value gives the values.
func (op plainOp) arguments(r *rand.Rand, value func() int) (args []any) {
	for _, letter := range op.args {
		switch letter {
		case 'k':
			args = append(args, r.IntN(2))
		case 'v':
			args = append(args, value())
		case 's':
			args = append(args, fmt.Sprint(value()))
		case 't':
			args = append(args, [][3]any{{"read", r.IntN(2), []any{nil, 0, 1}[r.IntN(3)]}, {"write", r.IntN(2), r.IntN(2)}})
		case 'm':
			args = append(args, [][3]int{{0, r.IntN(2), r.IntN(2)}, {1, r.IntN(2), r.IntN(2)}}[r.IntN(2):])
		}
	}
	return args
}
