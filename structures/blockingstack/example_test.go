package blockingstack_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/blockingstack"
)

func Example() {
	s := blockingstack.New[string]()
	s.Push("below")
	s.Push("above")
	fmt.Println(s.Pop())
	// Output: above true
}
