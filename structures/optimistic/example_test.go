package optimistic_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/optimistic"
)

func Example() {
	s := optimistic.New[string]()
	fmt.Println(s.Add(""), s.Add("b"), s.Add("b"), s.Remove("b"), s.Contains("b"), s.Contains(""))
	// Output: true true false true false true
}
