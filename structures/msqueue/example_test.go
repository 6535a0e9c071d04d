package msqueue_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/msqueue"
)

func Example() {
	q := msqueue.New[string]()
	q.Enqueue("first")
	q.Enqueue("second")
	fmt.Println(q.Dequeue())
	// Output: first true
}
