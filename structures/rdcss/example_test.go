package rdcss_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/rdcss"
)

func Example() {
	var open rdcss.Control
	var owner rdcss.Word[string]

	owner.RDCSS(&open, 1, "", "early")
	open.Store(1)
	owner.RDCSS(&open, 1, "", "in time")
	fmt.Println(owner.Load())
	// Output: in time
}
