package herlihywing_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/herlihywing"
)

func Example() {
	q := herlihywing.New[string]()
	q.Enqueue("first")
	fmt.Println(q.Dequeue())
	fmt.Println(q.TryDequeue())
	// Output:
	// first
	//  false
}
