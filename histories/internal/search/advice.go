package search

import (
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// adviseRegister spends a pending write only when something needs its value.
//
// In a legal order that spends no more than it must, each optional operation is followed
// by one that looks at what it wrote. Writes of values that nothing ever expects can
// only make a cas fail, and are all alike. And where a cas would do as well as a write,
// the write is kept, since it can do the cas's job later and not the other way round.
func (s *General) adviseRegister(t *table.Table, samples []int32) {
	access := make([]kind.Access, len(samples))
	expected := map[models.Value]bool{}
	roles := kind.Register.Roles(t)
	for class, i := range samples {
		if access[class] = kind.AccessOf(t, roles, int(i)); access[class].Expects || access[class].Refuses {
			expected[access[class].Old] = true
		}
	}
	s.groupBy(func(class int32) int32 {
		if a := access[class]; !a.Expects && !expected[a.New] {
			return none
		}
		return class
	})
	producers := map[models.Value][]int32{} // groups, with cas before write
	for g, group := range s.groups {
		if a := access[s.optional[group[0]].class]; a.Expects {
			producers[a.New] = slices.Insert(producers[a.New], 0, int32(g))
		} else {
			producers[a.New] = append(producers[a.New], int32(g))
		}
	}

	var wanted []models.Value
	var groups []int32
	want := func(v models.Value) {
		if !slices.Contains(wanted, v) {
			wanted = append(wanted, v)
		}
	}
	s.useful = func(c config) []int32 {
		wanted, groups = wanted[:0], groups[:0]
		for _, i := range s.frontier(c.cut) {
			if a := &access[s.ops[i].class]; a.Refuses {
				return s.allGroups
			} else if a.Expects {
				want(a.Old)
			}
		}
		held := s.model.Show(s.states[c.state])
		for k := 0; k < len(wanted); k++ {
			for _, g := range producers[wanted[k]] {
				if s.available(c, g) == none {
					continue
				}
				a := &access[s.optional[s.groups[g][0]].class]
				if a.Expects && a.Old != held {
					want(a.Old)
					continue
				}
				groups = append(groups, g)
				break
			}
		}
		return groups
	}
}

// adviseKV takes all strings that no get begins with to be one, since appending cannot
// mend them. Such a string is doomed unless a put can come before the next get.
func (s *General) adviseKV(t *table.Table, samples []int32) {
	roles := kind.KV.Roles(t)
	roleOf := func(o op) kind.Role { return roles[t.Rows()[o.row].Shape] }
	var results []string
	var get models.Step
	for class, i := range samples {
		op := t.Op(int(i))
		text := op.Result
		if len(op.Args) > 1 {
			text = op.Args[1]
		} else if get = s.machine.steps[class]; op.Pending {
			continue
		}
		result, err := models.As[string](text)
		if err != nil {
			return
		}
		if len(op.Args) == 1 {
			results = append(results, result)
		}
	}
	if get.Apply == nil {
		get, _ = s.model.Bind(models.Op{Name: "get", Args: t.Op(int(samples[0])).Args[:1]})
	}
	slices.Sort(results)

	s.isJunk = func(state models.State) bool {
		_, held, _ := get.Apply(state)
		text, err := models.As[string](held)
		k, _ := slices.BinarySearch(results, text)
		return err == nil && (k == len(results) || !strings.HasPrefix(results[k], text))
	}
	if slices.ContainsFunc(s.optional, func(o op) bool { return roleOf(o) == kind.Put }) {
		return
	}
	// Of the operations from each one on: the first call of a put, and the first get to return.
	type outlook struct {
		put int64
		get op
	}
	with := func(l outlook, o op) outlook {
		if roleOf(o) == kind.Put {
			l.put = min(l.put, o.call)
		} else if roleOf(o) == kind.Peek && o.ret < l.get.ret && !t.Shape(&t.Rows()[o.row]).Pending {
			l.get = o
		}
		return l
	}
	ahead := make([]outlook, len(s.ops)+1)
	ahead[len(s.ops)] = outlook{never, op{ret: never}}
	for i, o := range slices.Backward(s.ops) {
		ahead[i] = with(ahead[i+1], o)
	}
	s.doomed = func(c config) bool {
		if c.state != s.junk || c.parent == none {
			return false
		}
		l := ahead[s.all[c.cut].admitted]
		for _, i := range s.frontier(c.cut) {
			l = with(l, s.ops[i])
		}
		if l.get.ret >= l.put {
			return false
		}
		s.reach(c.parent, l.get, s.cuts.ordered(c.cut)-1)
		return true
	}
}
