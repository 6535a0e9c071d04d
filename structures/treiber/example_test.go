package treiber_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/treiber"
)

func Example() {
	s := treiber.New[string]()
	s.Push("below")
	s.Push("above")
	fmt.Println(s.Pop())
	// Output: above true
}
