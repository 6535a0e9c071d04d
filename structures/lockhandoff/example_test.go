package lockhandoff_test

import (
	"fmt"

	"github.com/linpoint/linpoint/structures/lockhandoff"
)

func Example() {
	p := lockhandoff.New()
	go p.Work()
	fmt.Println(p.Run(3))
	// Output: true
}
