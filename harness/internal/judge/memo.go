package judge

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/models"
)

// A memo remembers the steps that the model has taken for one scenario, as a tree
// for each partition.
type memo struct {
	spec     *models.Model // the model, or the reference as one
	variants [][]*variant  // by operation
	current  []*variant    // those of the execution in hand
	groups   [][]int
	partOf   []int
	roots    []*node // by partition
	whole    *node   // for all the operations together
}

// A variant is an operation with one of the results that it has had.
type variant struct {
	number  int
	result  models.Value
	pending bool
	step    models.Step
}

// A node is a state of the model, with the step that led to it.
type node struct {
	via    *variant
	legal  bool
	result models.Value // the model's
	state  models.State
	shown  *models.Value

	child, sibling *node
}

func (n *node) after(v *variant) *node {
	for c := n.child; c != nil; c = c.sibling {
		if c.via == v {
			return c
		}
	}
	c := &node{via: v, sibling: n.child}
	c.state, c.result, c.legal = v.step.Apply(n.state)
	n.child = c
	return c
}

// observe sets j.current to the variants of e.
func (j *Judge) observe(e *execution.Execution) error {
	if j.current == nil {
		n := len(j.scenario.Calls)
		j.variants, j.current, j.partOf = make([][]*variant, n), make([]*variant, n), make([]int, n)
		j.whole = &node{state: j.spec.Init()}
	}
	novel := false
	for i, known := range j.variants {
		var result models.Value
		_, ret := e.Times(i)
		if ret > 0 {
			result = e.Result(i)
		}
		k := slices.IndexFunc(known, func(v *variant) bool { return v.result == result && v.pending == (ret == 0) })
		if k < 0 {
			step, err := j.spec.Bind(j.modelOp(e, i))
			if err != nil {
				return err
			}
			k, j.variants[i], novel = len(known), append(known, &variant{len(known), result, ret == 0, step}), true
		}
		j.current[i] = j.variants[i][k]
	}
	if !novel {
		return nil
	}
	groups, err := j.spec.Partition(len(j.current), func(i int) models.Op { return j.modelOp(e, i) })
	if err != nil || slices.EqualFunc(groups, j.groups, slices.Equal) {
		return err
	}
	if j.groups != nil {
		clear(j.variants) // the partitions depend on results, so no variant may be taken as known
	}
	j.groups, j.roots = groups, make([]*node, len(groups))
	for p, group := range groups {
		j.roots[p] = &node{state: j.spec.Init()}
		for _, op := range group {
			j.partOf[op] = p
		}
	}
	if len(groups) == 1 {
		j.roots[0] = j.whole
	}
	return nil
}
