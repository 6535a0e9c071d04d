package lazy_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/lazy"
)

func Example() {
	s := lazy.New[string]()
	fmt.Println(s.Add(""), s.Add("b"), s.Add("b"), s.Remove("b"), s.Contains("b"), s.Contains(""))
	// Output: true true false true false true
}
