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

func ExampleToken() {
	var control rdcss.Control
	var w rdcss.Word[string]
	token := rdcss.NewToken("busy")

	token.PutIf(&w, &control, 1, "") // the control word holds 0
	fmt.Println(token.Take(&w, "early"))
	token.PutIf(&w, &control, 0, "")
	fmt.Println(w.Load(), token.Take(&w, "done"), token.Put(&w, ""), w.Load())
	// Output:
	// false
	// busy true done done
}
