package elimination_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/elimination"
)

func Example() {
	s := elimination.New[string]()
	s.Push("below")
	s.Push("above")
	fmt.Println(s.Pop())
	// Output: above true
}
