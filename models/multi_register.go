package models

import (
	"fmt"
	"slices"
)

// MultiRegister returns the model of registers that are used together, all null at
// first: read(k), write(k, v), and txn(steps), which is atomic. Each step is
// ["write", k, v], or ["read", k, v] with the value that was read. A txn gives
// nothing, and is legal only where its reads are right. A state is a sorted list
// of [key, value].
func MultiRegister() *Model {
	var null Value
	read, write := stringValue("read"), stringValue("write")
	txn := Method[*tree]{signature: Signature{"txn", 1, 0}}
	txn.bind = func(op Op) (transition[*tree], error) {
		steps, err := argument[[][3]Value](op.Args, 0)
		if i := slices.IndexFunc(steps, func(s [3]Value) bool { return s[0] != read && s[0] != write }); i >= 0 && err == nil {
			err = fmt.Errorf(`a step is "read" or "write", not %.40v`, steps[i][0])
		}
		return transition[*tree]{one: func(t *tree) (*tree, Value, bool) {
			next := t
			for _, s := range steps {
				if s[0] == write {
					next = next.set(s[1], s[2], null)
				} else if next.getOr(s[1], null) != s[2] {
					return t, op.Result, false
				}
			}
			return next, null, true
		}}, err
	}
	txn.readOnly = func(op Op) bool {
		steps, _ := argument[[][3]Value](op.Args, 0) // bind has accepted them
		return !slices.ContainsFunc(steps, func(s [3]Value) bool { return s[0] == write })
	}
	return treeSpec("multi-register", null, txn,
		Method1("read", func(t *tree, k Value) (*tree, Value) { return t, t.getOr(k, null) }).ReadOnly(),
		Method2("write", func(t *tree, k, v Value) (*tree, None) { return t.set(k, v, null), None{} }),
	).builtin()
}
