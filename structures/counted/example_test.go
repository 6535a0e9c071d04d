package counted_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/counted"
)

func Example() {
	s := counted.New[string]()
	s.Push("below")
	s.Push("above")
	fmt.Println(s.Pop())
	// Output: above true
}
