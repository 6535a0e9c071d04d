package models

// UnorderedQueue returns the model of a bag: enq(v), and deq(), which gives any one
// of its values, or null when it is empty. A state is a sorted list.
func UnorderedQueue() *Model {
	return bagSpec("unordered-queue",
		Method1("enq", func(t *tree, v Value) (*tree, None) { return t.addCopies(v, 1), None{} }),
		choice("deq", 0, func(t *tree, op Op) (outcomes []Outcome[*tree]) {
			if t == nil {
				return []Outcome[*tree]{{}}
			}
			take := func(v Value) { outcomes = append(outcomes, Outcome[*tree]{t.addCopies(v, -1), v}) }
			if op.Pending {
				for v := range t.all() {
					take(v)
				}
			} else if _, found := t.get(op.Result); found {
				take(op.Result)
			}
			return outcomes
		}),
	).builtin()
}
