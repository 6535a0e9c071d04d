package models

import "slices"

// Deque returns the model of a double-ended queue: pushFront(v), pushBack(v),
// popFront(), popBack(), peekFront() and peekBack(). The last four give null when
// it is empty. A state is a list, front first.
func Deque() *Model {
	// A state is a list value, which makes it immutable and comparable.
	items := func(list Value) []Value { return slices.Collect(list.items()) }
	spec := Spec[Value]{Name: "deque", Init: List(), Parse: func(v Value) (Value, error) {
		_, err := As[[]Value](v)
		return v, err
	}}
	for back, end := range []string{"Front", "Back"} {
		pop := func(list Value) (Value, Value) {
			all := items(list)
			if len(all) == 0 {
				return list, Value{}
			}
			return List(all[1-back : len(all)-back]...), all[back*(len(all)-1)]
		}
		spec.Methods = append(spec.Methods,
			Method1("push"+end, func(list, v Value) (Value, None) {
				all := items(list)
				return List(slices.Insert(all, back*len(all), v)...), None{}
			}),
			Method0("pop"+end, pop),
			Method0("peek"+end, func(list Value) (Value, Value) {
				_, v := pop(list)
				return list, v
			}).ReadOnly(),
		)
	}
	return spec.builtin()
}
