package mcas_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/mcas"
)

func Example() {
	from, to := mcas.NewWord(10), mcas.NewWord(0)
	transfer := []mcas.Change[int]{{Word: from, Old: 10, New: 7}, {Word: to, Old: 0, New: 3}}
	fmt.Println(mcas.CompareAndSwap(transfer...), from.Load(), to.Load())
	fmt.Println(mcas.CompareAndSwap(transfer...), from.Load(), to.Load())
	// Output:
	// true 7 3
	// false 7 3
}
